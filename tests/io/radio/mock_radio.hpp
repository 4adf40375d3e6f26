#pragma once

#include <atomic>
#include <map>
#include <string>
#include <vector>

// A SoapySDR driver with the faults of real ones. It answers to `mock`, and to the real drivers' names.
namespace backporch::test {

struct MockRadio {
  // What it is like.
  std::string format = "CS16";
  double full_scale = 32768;
  double fastest_hz = 61.44e6;  ///< Silently clamps above this.
  double lowest_tuning_hz = 0;  ///< Likewise below this.
  double link_hz = 0;           ///< Paces transfers, unless 0.
  std::size_t mtu = 4096;
  bool can_transmit = true;
  bool keyed_by_setup = false;
  bool forgets_straddling_calls = false;  ///< As SoapyHackRF 0.3.3 does.
  bool time_stamps = false;
  int status = -1;  ///< What the next readStreamStatus returns; -5 stays.
  std::string antenna = "TX/RX";
  std::vector<std::string> antennas{"TX/RX"};

  // What befalls it.
  std::vector<int> next_results;  ///< Returned first, moving nothing.
  bool unplugged = false;
  int unplugged_result = -1;
  bool throws = false;
  std::atomic<bool> hangs_in_closing = false;
  long long position = 0;

  // What became of it.
  std::atomic<int> open = 0;
  bool keyed = false;
  bool stream_open = false;
  bool burst_ended = false;
  bool automatic_gain = true;
  int calls = 0;
  int status_polls = 0;
  double rate_hz = 1e6;
  double centre_hz = 0;
  double bandwidth_hz = 1.5e6;
  double gain_db = 50;
  double gain_when_keyed_db = -1;
  double amplifier_db = 0;  ///< In the hardware, which hears of it only while streaming.
  std::map<std::string, std::string> stream_arguments;
  std::vector<std::int16_t> sent;  ///< I, then Q.
};

/// The one radio that every mock driver finds, as new.
MockRadio& plug_in_mock_radio();

}  // namespace backporch::test
