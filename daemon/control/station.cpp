#include "daemon/control/station.hpp"

#include <fmt/format.h>

#include "config/service_keys.hpp"
#include "daemon/control/measurement_log.hpp"
#include "daemon/control/preflight.hpp"
#include "io/heap.hpp"

namespace backporch {
namespace {

constexpr const char* kBadFile = "Bad settings";
constexpr const char* kNotSaved = "Not saved";
constexpr const char* kNotLogged = "Log not written";
constexpr double kSaveAgainS = 2;

std::optional<MonitorSettings> monitor_settings(const ServiceSettings& settings) {
  const std::optional<RxSettings> rx = settings.receiver();
  if (!rx) return std::nullopt;
  return MonitorSettings{*rx,
                         settings.measure.enabled ? std::optional(settings.measure.window_s) : std::nullopt};
}

/// "Caption (Bench, channel E7)", so that a saved report says what was on test.
std::string describe_signal(const ServiceSettings& settings) {
  const std::string& channel = settings.rx_channel().name;
  const std::string& caption = settings.tx.fixed.text.caption;
  const std::string station =
      channel.empty() ? settings.name : fmt::format("{}, channel {}", settings.name, channel);
  return caption.empty() ? station : fmt::format("{} ({})", caption, station);
}

}  // namespace

template <class Step>
void Station::for_each_pipeline(const ServiceSettings& settings, Step step) {
  step(tx_, settings.transmitter());
  step(rx_, monitor_settings(settings));
  step(tdm_send_, settings.tdm_sender());
  step(tdm_receive_, settings.tdm_receiver());
}

Station::Station(Configuration configuration, const std::optional<std::filesystem::path>& state)
    : configuration_(std::move(configuration)) {
  if (state) saved_ = store_.emplace(*state).load();
  StationSetup first;
  try {
    first = prepare_setup(configuration_, reconcile(configuration_, saved_));
  } catch (const InputError& error) {
    // Nobody could undo a saved change that stopped the service from starting.
    first = prepare_setup(configuration_, {});
    log::warning("Starting without the saved changes. {}", error.what());
  }
  for (const auto& [key, change] : first.changes) {
    log::info("{} is '{}', as last changed; the file says '{}'.", key, change.value, change.replaces);
  }
  for_each_pipeline(first.settings, [&first](auto& pipeline, const auto& wanted) {
    try {
      pipeline.reach(wanted);
    } catch (const Error& error) {
      if (first.changes.empty() && dynamic_cast<const InputError*>(&error) != nullptr) throw;
      pipeline.persist(wanted, error);
    }
  });
  publish(std::move(first));
}

std::shared_ptr<const StationSetup> Station::setup() const {
  const std::scoped_lock lock(setup_mutex_);
  return setup_;
}

std::shared_ptr<const Readings> Station::readings() const {
  return readings_.get([this] {
    const std::shared_ptr<const StationSetup> now = setup();
    Readings taken{
        .context = {describe_signal(now->settings), utc_now(), now->settings.measure.reference, now->limits}};
    if (const auto receiver = monitor()) {
      taken.received = receiver->received();
      if (now->settings.rx.fixed.equalise) taken.corrected = receiver->corrected();
    }
    // The equaliser takes out the bench's own errors too, so the corrected readings stand as they are.
    try {
      if (now->reference && taken.received.standard != nullptr) now->reference->subtract_from(taken.received);
    } catch (const InputError& error) {
      taken.reference_error = error.what();
      taken.context.reference.clear();
    }
    return taken;
  });
}

StationStatus Station::status() const {
  StationStatus status{.setup = setup(),
                       .readings = readings(),
                       .tx_health = tx_.health(),
                       .rx_health = rx_.health(),
                       .tx = tx_.status(),
                       .rx = rx_.status(),
                       .tdm_send_health = tdm_send_.health(),
                       .tdm_receive_health = tdm_receive_.health(),
                       .tdm_send = tdm_send_.status(),
                       .tdm_receive = tdm_receive_.status(),
                       .uptime_s = now_s() - started_s_};
  status.faults = faults_in(status);
  if (const auto receiver = monitor()) {
    if (std::string error = receiver->recording_error(); !error.empty()) {
      status.faults.push_back({"Not recording", std::move(error)});
    }
  }
  std::ranges::copy(alarms_.standing(), std::back_inserter(status.faults));
  return status;
}

void Station::change(const ChangeRequest& request) {
  const std::scoped_lock lock(steering_);
  StationSetup next = *setup();
  next.changes = amend(configuration_, next.changes, request);
  next.settings = configuration_.with(values_of(next.changes));
  if (const auto tx = next.settings.transmitter(); tx && tx_.needs_opening(tx)) check_fit(*tx);
  switch_to(std::move(next));
}

void Station::reload() {
  const std::scoped_lock lock(steering_);
  alarms_.clear(kBadFile);
  try {
    Configuration next = configuration_.reread();
    switch_to(prepare_setup(next, reconcile(next, setup()->changes)));
    configuration_ = std::move(next);
    log::info("The settings file is reloaded.");
  } catch (const std::exception& error) {
    alarms_.raise({kBadFile, fmt::format("{} The running settings are unchanged.", error.what())});
    throw;
  }
}

void Station::switch_to(StationSetup next) {
  if (stopped_) throw DeviceError("The service is stopping", "Start it again first");
  const auto release = [](auto& pipeline, const auto& wanted) { pipeline.release(wanted); };
  try {
    for_each_pipeline(next.settings, release);
    for_each_pipeline(next.settings, [](auto& pipeline, const auto& wanted) { pipeline.reach(wanted); });
  } catch (const std::exception&) {
    const ServiceSettings before = setup()->settings;
    for_each_pipeline(before, release);
    for_each_pipeline(before, [](auto& pipeline, const auto& wanted) {
      try {
        pipeline.reach(wanted);
      } catch (const std::exception& error) {
        pipeline.persist(wanted, error);
      }
    });
    throw;
  }
  publish(std::move(next));
  trim_heap();
}

void Station::publish(StationSetup next) {
  next.controls = controls_of(next.settings);
  {
    const std::scoped_lock lock(setup_mutex_);
    next.revision = setup_ ? setup_->revision + 1 : 1;
    setup_ = std::make_shared<const StationSetup>(std::move(next));
  }

  save();
}

/// A change that cannot be saved still takes effect: a full disk must not lock the controls.
void Station::save() {
  const std::shared_ptr<const StationSetup> now = setup();
  try {
    if (store_ && now->changes != saved_) store_->save(now->changes);
    saved_ = now->changes;
    alarms_.clear(kNotSaved);
  } catch (const Error& error) {
    alarms_.raise({kNotSaved, fmt::format("Changes would not survive a restart. {}", error.what())});
    save_again_s_ = now_s() + kSaveAgainS;
  }
}

void Station::log_readings() {
  const std::scoped_lock lock(steering_);
  if (!store_) throw InputError("There is no log", "Run `backporch serve`, or download a report");
  if (readings()->received.measurements.empty()) {
    throw NoSignalError("There is nothing to measure", "Tune the receiver to a signal");
  }
  append_log();
}

void Station::send_picture() {
  const std::optional<TdmSendSettings> wanted = setup()->settings.tdm_sender();
  if (wanted && !wanted->on_request) {
    throw InputError("The TDM link is already sending one picture after another",
                     "Use the classic profile, and set on_request = true under [tdm.send]");
  }
  const auto sender = tdm_send_.pipeline();
  if (!sender)
    throw DeviceError("The TDM link is not sending", "Name its line under [tdm.send], and switch it on");
  sender->request_picture();
}

void Station::append_log() {
  logged_s_ = now_s();
  try {
    if (store_) append_to_log(store_->folder(), *setup(), *readings());
    alarms_.clear(kNotLogged);
  } catch (const Error& error) {
    alarms_.raise({kNotLogged, error.what()});
    throw;
  }
}

void Station::tend() {
  const std::scoped_lock lock(steering_);
  if (stopped_) return;
  const std::shared_ptr<const StationSetup> now = setup();
  for_each_pipeline(now->settings, [](auto& pipeline, const auto& /*wanted*/) { pipeline.tend(); });
  alarms_.watch_counts(tx_.status(), rx_.status());
  if (now_s() >= save_again_s_) save();

  const std::shared_ptr<const Readings> taken = readings();
  trend_.add(static_cast<std::size_t>(now_s() - started_s_), taken->received);
  if (const auto sending = transmitter(); sending && now->settings.tx.fixed.text.measurements) {
    sending->set_readout(fmt::to_string(fmt::join(inequality_rows(taken->received), "   ")));
  }

  const double interval_s = now->settings.measure.log_interval_s;
  if (interval_s == 0 || now_s() - logged_s_ < interval_s || taken->received.measurements.empty()) return;
  try {
    append_log();
  } catch (const Error&) {
    // It stands as an alarm.
  }
}

void Station::stop() {
  const std::scoped_lock lock(steering_);
  stopped_ = true;
  for_each_pipeline({}, [](auto& pipeline, const auto& nothing) {
    pipeline.release(nothing);
    pipeline.reach(nothing);
  });
}

}  // namespace backporch
