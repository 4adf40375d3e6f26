#pragma once

#include "config/configuration.hpp"
#include "daemon/control/alarms.hpp"
#include "daemon/control/cached.hpp"
#include "daemon/control/monitor.hpp"
#include "daemon/control/state_store.hpp"
#include "daemon/control/station_status.hpp"
#include "daemon/control/trend.hpp"

namespace backporch {

/// The pipelines that a settings file describes, kept running and changed while they run. For any thread but
/// a signal thread. Changes take turns; status() never waits for one.
class Station : public StationControl {
 public:
  /// Without a `state` folder nothing is saved or logged. Throws InputError; a device that is absent is only
  /// a fault.
  Station(Configuration configuration, const std::optional<std::filesystem::path>& state);

  StationStatus status() const override;
  void change(const ChangeRequest& request) override;
  void log_readings() override;
  void send_picture() override;

  /// Reads the file again. Throws Error, and then nothing changes but that an alarm stands.
  void reload();

  /// Reopens what is lost and keeps the trend, the log and the alarms. Call it several times a second.
  void tend();

  /// Shuts the radios down and completes recordings, for good.
  void stop();

  /// Null while closed; hold them only briefly.
  std::shared_ptr<Transmitter> transmitter() const { return tx_.pipeline(); }
  std::shared_ptr<Monitor> monitor() const { return rx_.pipeline(); }
  std::shared_ptr<tdm::Receiver> tdm_receiver() const { return tdm_receive_.pipeline(); }

  const Trend& trend() const { return trend_; }
  Alarms& alarms() { return alarms_; }

 private:
  std::shared_ptr<const StationSetup> setup() const;
  std::shared_ptr<const Readings> readings() const;

  void switch_to(StationSetup next);
  void publish(StationSetup next);
  void save();
  void append_log();

  /// Each step is given every pipeline in turn, with the settings that it should have.
  template <class Step>
  void for_each_pipeline(const ServiceSettings& settings, Step step);

  std::mutex steering_;
  Configuration configuration_;
  std::optional<StateStore> store_;
  SavedChanges saved_;
  bool stopped_ = false;
  double started_s_ = now_s();
  double logged_s_ = started_s_;
  double save_again_s_ = 0;

  mutable std::mutex setup_mutex_;
  std::shared_ptr<const StationSetup> setup_;
  mutable Cached<Readings> readings_;
  Trend trend_;
  Alarms alarms_;

  Supervised<Monitor, MonitorSettings> rx_{"receiver"};
  Supervised<Transmitter, TxSettings> tx_{"transmitter"};
  Supervised<tdm::ReceivingEnd, TdmReceiveSettings> tdm_receive_{"TDM receiver"};
  Supervised<tdm::SendingEnd, TdmSendSettings> tdm_send_{"TDM sender"};
};

}  // namespace backporch
