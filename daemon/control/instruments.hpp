#pragma once

#include <string>

#include "daemon/control/station.hpp"

namespace backporch {

/// The console's pictures and traces. Each is made only when it is asked for, and once for all who ask at
/// about that time. Each is empty while there is nothing to show. For any thread but a signal thread.
class Instruments {
 public:
  explicit Instruments(Station& station) : station_(station) {}

  /// JPEG.
  std::string sent_picture();
  std::string received_picture();
  std::string tdm_picture();

  /// JSON. Throws InputError for a line that the system does not have.
  std::string waveform(int line);
  std::string vectorscope();
  std::string spectrum();
  std::string pulse();

 private:
  std::shared_ptr<const CapturedFrame> frame();

  Station& station_;
  Cached<std::string> sent_;
  Cached<std::string> received_;
  Cached<std::string> tdm_;
  Cached<std::string> vectorscope_;
  Cached<std::string> spectrum_;
  Cached<std::string> pulse_;
  std::array<Cached<std::string>, kRaster625.lines> waveforms_;
};

}  // namespace backporch
