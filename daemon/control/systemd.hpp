#pragma once

#include <string>

// What a service owes systemd and asks of the kernel. Without systemd the messages go nowhere.
namespace backporch {

/// One message of sd_notify(3), such as `READY=1`.
void notify_systemd(const std::string& message);

/// Locks the process's memory and tries real-time scheduling, with a warning for whichever is refused.
void claim_real_time();

/// Puts every thread ahead of other programs' work, if that is allowed, so that a busy machine cannot keep
/// the radio on while the service stops.
void hurry();

/// From here on SIGHUP only makes reload_requested() true, once.
void catch_reloads();
bool reload_requested();

}  // namespace backporch
