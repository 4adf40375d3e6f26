#pragma once

#include "config/settings.hpp"
#include "daemon/cli/command.hpp"

// Groups of options that several commands share.
namespace backporch {

/// --format, --rate, --frequency, --offset, --channel and a radio's controls; not the operand.
void add_signal_options(Command& command, SignalOptions& signal, std::string& channel);

/// The SOURCE operands, --audio, --loop and the framing.
void add_source_options(Command& command, SourceSettings& source);

/// The SIGNAL operand, and all that says how to receive it: the signal's options, --system, --modulation and
/// --seconds.
void add_reception_options(Command& command, RxSettings& rx);

void add_seconds_option(Command& command, std::optional<double>& seconds);

/// `fm` is asked for only if one of the options is given.
void add_fm_options(Command& command, const std::function<FmVideo&()>& fm);

void add_distortion_options(Command& command, Distortion& distortion);

}  // namespace backporch
