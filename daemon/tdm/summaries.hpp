#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/tdm/receiver.hpp"
#include "daemon/tdm/sender.hpp"

// Each end's state as a phrase and as JSON, for the commands and the service alike.
namespace backporch::tdm {

std::string describe(const SendStatus& status);
std::string describe(const ReceiveStatus& status);

nlohmann::ordered_json summary(const SendStatus& status, const TdmSendSettings& settings);
nlohmann::ordered_json summary(const ReceiveStatus& status);

}  // namespace backporch::tdm
