#pragma once

#include <filesystem>
#include <optional>

#include "config/configuration.hpp"

namespace backporch {

/// Runs a station with its panel and its web console until SIGINT or SIGTERM, and reloads it on SIGHUP.
/// Without a `state` folder nothing is saved or logged. Throws Error if it cannot start.
void run_service(Configuration configuration, const std::optional<std::filesystem::path>& state);

/// The same for a link on the virtual radio, which the console may retune within the plan of `tx.channel`.
void run_web_demo(const TxSettings& tx, const RxSettings& rx, const Address& listen);

/// Drops the amplifier line and shuts down every radio that the file names for sending, whatever else is
/// wrong with the file. It tries them all, and then throws if any failed.
void silence_station(const std::filesystem::path& file);

}  // namespace backporch
