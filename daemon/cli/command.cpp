#include "daemon/cli/command.hpp"

#include <CLI/CLI.hpp>

#include "config/choices.hpp"
#include "config/units.hpp"
#include "dsp/error.hpp"
#include "dsp/simd/instruction_set.hpp"
#include "io/log.hpp"

namespace backporch {

struct Command::State {
  std::vector<std::pair<CLI::App*, std::function<ExitStatus()>>> actions;
  CLI::Option* last = nullptr;
  bool verbose = false;
  bool quiet = false;
};

Command::Command(CLI::App& app, std::shared_ptr<State> state) : app_(&app), state_(std::move(state)) {}

int Command::run(int argc, const char* const* argv, const std::function<void(Command&)>& declare) {
  CLI::App app("An analogue television station and video test bench.", "backporch");
  app.get_formatter()->column_width(34);
  const auto state = std::make_shared<State>();
  ExitStatus status = ExitStatus::bad_input;
  try {
    if (const char* name = std::getenv("BACKPORCH_SIMD")) use_instruction_set(name);
    app.set_version_flag("--version", fmt::format("backporch {} ({})", BACKPORCH_VERSION, instruction_set()));
    Command root(app, state);
    declare(root);
    app.parse(argc, argv);
    if (state->verbose || state->quiet)
      log::set_threshold(state->quiet ? log::Level::warning : log::Level::debug);

    const CLI::App* chosen = &app;
    while (!chosen->get_subcommands().empty()) chosen = chosen->get_subcommands().front();
    for (const auto& [command, body] : state->actions) {
      if (command == chosen) return static_cast<int>(body());
    }
    std::cerr << chosen->help();
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    log::error("{}. Add --help to see the usage.", error.what());
  } catch (const InputError& error) {
    log::error("{}", error.what());
  } catch (const std::exception& error) {
    log::error("{}", error.what());
    status = ExitStatus::no_signal;
  }
  return static_cast<int>(status);
}

Command Command::subcommand(const std::string& name, const std::string& help) {
  app_->require_subcommand(0, 1);
  Command command(*app_->add_subcommand(name, help), state_);
  command.app_->group("Commands");
  command.flag("-v,--verbose", "Say more", state_->verbose);
  command.flag("-q,--quiet", "Show only warnings and errors", state_->quiet);
  return command;
}

void Command::action(std::function<ExitStatus()> body) {
  state_->actions.emplace_back(app_, std::move(body));
}

Command& Command::group(const std::string& heading) {
  heading_ = heading;
  return *this;
}

Command& Command::option(const std::string& names, const std::string& value, const std::string& help,
                         Parser parse) {
  const auto parse_each = [names, parse = std::move(parse)](const CLI::results_t& results) {
    try {
      for (const std::string& result : results) parse(result);
    } catch (const InputError& error) {
      throw InputError(names, error);
    }
    return true;
  };
  state_->last = app_->add_option(names, parse_each, help)->type_name(value)->group(heading_);
  return *this;
}

Command& Command::text(const std::string& names, const std::string& value, const std::string& help,
                       std::string& target) {
  return option(names, value, help, [&target](const std::string& given) { target = given; });
}

Command& Command::texts(const std::string& names, const std::string& value, const std::string& help,
                        std::vector<std::string>& target) {
  option(names, value, help, [&target](const std::string& given) { target.push_back(given); });
  return repeatable();
}

Command& Command::number(const std::string& names, const std::string& value, const std::string& help,
                         double& target, double least, double most) {
  return option(names, value, help, [&target, least, most](const std::string& given) {
    target = parse_number(given);
    if (target < least || target > most) {
      throw InputError(fmt::format("{} is out of range", given), fmt::format("Give {} to {}", least, most));
    }
  });
}

Command& Command::hertz(const std::string& names, const std::string& help, std::optional<double>& target) {
  return option(names, "HZ", help, [&target](const std::string& given) { target = parse_hertz(given); });
}

Command& Command::toggle(const std::string& names, const std::string& help, bool& target) {
  return option(names, "on|off", help, [&target](const std::string& given) { target = parse_switch(given); });
}

Command& Command::flag(const std::string& names, const std::string& help, bool& target) {
  state_->last = app_->add_flag_callback(
                         names, [&target] { target = true; }, help)
                     ->group(heading_);
  return *this;
}

Command& Command::required() {
  state_->last->required();
  return *this;
}

Command& Command::repeatable() {
  state_->last->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  if (state_->last->get_positional()) state_->last->expected(1, -1)->allow_extra_args();
  return *this;
}

}  // namespace backporch
