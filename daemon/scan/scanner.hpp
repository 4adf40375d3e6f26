#pragma once

#include <optional>

#include "dsp/picture/picture.hpp"
#include "dsp/standard/channels.hpp"
#include "io/signal/signal.hpp"

namespace backporch {

/// A station that a scan has found.
struct StationSighting {
  Channel channel;
  const Standard* standard;
  Modulation modulation;
  double frequency_hz;  ///< As measured.
  double level_db;      ///< Relative to the radio's full scale.
  bool colour = false;
  bool sound = false;
  Picture picture;  ///< Empty if the lines would not lock.
};

/// Tunes the radio to one channel and watches it for a moment. Stations in the neighbouring channels do not
/// count. Throws InputError if the radio does not reach the channel, and DeviceError if it fails.
std::optional<StationSighting> watch_channel(SignalOptions radio, const Channel& channel);

/// Adds to a list, unless a channel that overlaps this one has the same station and is nearer to it.
void add_sighting(std::vector<StationSighting>& sightings, StationSighting sighting);

}  // namespace backporch
