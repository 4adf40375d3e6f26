#pragma once

#include "daemon/tdm/receiver.hpp"
#include "daemon/tdm/sender.hpp"

// The two ends of the TDM link, as Supervised wants them. Any change starts an end afresh.
namespace backporch::tdm {

struct SendingEnd : Sender {
  explicit SendingEnd(const TdmSendSettings& settings) : Sender(settings) {}

  static bool can_update(const TdmSendSettings& from, const TdmSendSettings& to) { return from == to; }
  void update(const TdmSendSettings& /*same*/) {}
};

struct ReceivingEnd : Receiver {
  explicit ReceivingEnd(const TdmReceiveSettings& settings) : Receiver(settings, {.paced = true}) {}

  static bool can_update(const TdmReceiveSettings& from, const TdmReceiveSettings& to) { return from == to; }
  void update(const TdmReceiveSettings& /*same*/) {}
};

inline void carry(SendStatus& status, const SendStatus& earlier) {
  status.samples += earlier.samples;
  status.pictures += earlier.pictures;
  status.underruns += earlier.underruns;
}

inline void carry(ReceiveStatus& status, const ReceiveStatus& earlier) {
  status.samples += earlier.samples;
  status.pictures += earlier.pictures;
  status.overruns += earlier.overruns;
  status.dropped_pictures += earlier.dropped_pictures;
  for (const auto count : {&Counts::slips, &Counts::lock_losses, &Counts::bits_checked, &Counts::bit_errors,
                           &Counts::concealed_words, &Counts::damaged_frames}) {
    status.link.counts.*count += earlier.link.counts.*count;
  }
}

}  // namespace backporch::tdm
