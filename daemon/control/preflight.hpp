#pragma once

#include "config/configuration.hpp"
#include "daemon/control/station_status.hpp"

// What can be known to be wrong with a station's settings before any radio is touched.
namespace backporch {

/// The file's settings with the changes made and the limits and reference read, once the files that they name
/// are found and the signal is known to fit its rate. Throws InputError.
StationSetup prepare_setup(const Configuration& configuration, const SavedChanges& changes);

/// Throws InputError if the rate cannot carry the system.
void check_fit(const TxSettings& tx);

}  // namespace backporch
