// A QEMU plug-in that prints how many guest instructions a program ran. Debian ships no header for the
// plug-in interface, so the few functions used are declared here.

#include <atomic>
#include <cinttypes>
#include <cstdio>

extern "C" {
struct qemu_plugin_tb;
void qemu_plugin_register_vcpu_tb_trans_cb(std::uint64_t id,
                                           void (*callback)(std::uint64_t, qemu_plugin_tb*));
void qemu_plugin_register_vcpu_tb_exec_cb(qemu_plugin_tb* block, void (*callback)(unsigned, void*), int flags,
                                          void* data);
void qemu_plugin_register_atexit_cb(std::uint64_t id, void (*callback)(std::uint64_t, void*), void* data);
std::size_t qemu_plugin_tb_n_insns(const qemu_plugin_tb* block);

int qemu_plugin_version = 1;

int qemu_plugin_install(std::uint64_t id, const void* /*info*/, int /*argc*/, char** /*argv*/) {
  static std::atomic<std::uint64_t> total = 0;
  qemu_plugin_register_vcpu_tb_trans_cb(id, [](std::uint64_t, qemu_plugin_tb* block) {
    const auto count = [](unsigned, void* data) { total += reinterpret_cast<std::uintptr_t>(data); };
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the interface carries only a pointer.
    void* const length = reinterpret_cast<void*>(qemu_plugin_tb_n_insns(block));
    qemu_plugin_register_vcpu_tb_exec_cb(block, count, 0, length);
  });
  qemu_plugin_register_atexit_cb(
      id, [](std::uint64_t, void*) { std::fprintf(stderr, "instructions %" PRIu64 "\n", total.load()); },
      nullptr);
  return 0;
}
}
