#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "config/panel_settings.hpp"
#include "daemon/panel/panel.hpp"
#include "io/gpio/contacts.hpp"

namespace backporch {

/// The front panel's buttons and rotary encoder. One thread at a time. Throws Error.
class PanelControls {
 public:
  explicit PanelControls(const PanelSettings& settings);

  bool empty() const { return contacts_.empty(); }

  /// What has been pressed, in order, waiting up to about 100 ms for something.
  std::vector<Button> read();

 private:
  struct PushButton {
    Button button;
    Debouncer debouncer;
  };
  struct Contact {
    std::unique_ptr<GpioLine> line;
    bool on;
    std::optional<PushButton> push;  ///< Empty for the encoder's.
    QuadratureDecoder::Contact side = QuadratureDecoder::Contact::a;
  };
  struct Change {
    Contact* contact;
    GpioEdge edge;
  };

  Contact& add(const std::string& pin, const std::string& chip);
  std::vector<Change> missed_changes(double time_s);
  int wait_ms() const;
  bool collect(int timeout_ms, std::vector<Change>& changes);
  std::optional<Button> apply(const Change& change);

  std::vector<Contact> contacts_;
  std::optional<QuadratureDecoder> encoder_;
};

}  // namespace backporch
