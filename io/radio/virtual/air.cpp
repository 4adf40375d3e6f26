#include "io/radio/virtual/air.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <cstring>
#include <filesystem>
#include <thread>

#include "dsp/error.hpp"

namespace backporch {
namespace {

static_assert(std::atomic<double>::is_always_lock_free && std::is_trivially_copyable_v<Transmission>);

constexpr const char* kFolder = "/dev/shm";
constexpr int kLayoutVersion = 1;
constexpr int kUsersByte = 0;  // Every user shares a lock on it; each role has a byte after it.

std::string prefix() { return fmt::format("{}/backporch-{}-air{}-", kFolder, geteuid(), kLayoutVersion); }

struct flock byte_lock(short type, int byte) {
  return {.l_type = type, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};
}

bool lock(const Descriptor& file, int command, short type, int byte) {
  struct flock request = byte_lock(type, byte);
  return fcntl(file.get(), command, &request) == 0;
}

bool is_still_named(const Descriptor& file) {
  struct stat status {};
  return fstat(file.get(), &status) == 0 && status.st_nlink > 0;
}

void remove_if_unused(const char* path) {
  const Descriptor file(open(path, O_RDWR | O_NOFOLLOW | O_CLOEXEC));
  if (file && lock(file, F_OFD_SETLK, F_WRLCK, kUsersByte) && is_still_named(file)) unlink(path);
}

void remove_abandoned() {
  std::error_code ignored;
  const std::string ours = prefix();
  for (const auto& entry : std::filesystem::directory_iterator(kFolder, ignored)) {
    if (entry.path().native().starts_with(ours)) remove_if_unused(entry.path().c_str());
  }
}

[[noreturn]] void fail(const std::string& path, int error) {
  throw DeviceError(fmt::format("The virtual radio cannot use {}: {}", path, std::strerror(error)),
                    fmt::format("Make 17 MB of {} free and writable, or choose another air=NAME", kFolder));
}

Descriptor join(const std::string& path) {
  while (true) {
    Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600));
    struct stat status {};
    if (!file || fstat(file.get(), &status) != 0) fail(path, errno);
    if (status.st_uid != geteuid()) fail(path, EACCES);
    const bool shared = lock(file, F_OFD_SETLKW, F_RDLCK, kUsersByte);
    if (!shared && errno != EINTR) fail(path, errno);
    // The last user may have removed it between our opening and our locking.
    if (shared && is_still_named(file)) return file;
  }
}

}  // namespace

void sleep_until_air_time(double time_s) {
  std::this_thread::sleep_for(std::chrono::duration<double>(time_s - air_time_s()));
}

Air::Air(const std::string& name) : path_(prefix() + name) {
  remove_abandoned();
  file_ = join(path_);
  // Reserving and mapping every page now spares the stream page faults, and SIGBUS on a full /dev/shm.
  int error = EINTR;
  while (error == EINTR) error = posix_fallocate(file_.get(), 0, sizeof(AirState));
  void* memory = error != 0 ? MAP_FAILED
                            : mmap(nullptr, sizeof(AirState), PROT_READ | PROT_WRITE,
                                   MAP_SHARED | MAP_POPULATE, file_.get(), 0);
  if (memory == MAP_FAILED) {
    if (error == 0) error = errno;
    file_ = Descriptor();
    remove_if_unused(path_.c_str());
    fail(path_, error);
  }
  state_ = static_cast<AirState*>(memory);
}

Air::~Air() {
  munmap(state_, sizeof(AirState));
  file_ = Descriptor();
  remove_if_unused(path_.c_str());
}

bool Air::take(Role role) { return lock(file_, F_OFD_SETLK, F_WRLCK, static_cast<int>(role)); }

bool Air::is_taken_by_another(Role role) const {
  struct flock query = byte_lock(F_WRLCK, static_cast<int>(role));
  return fcntl(file_.get(), F_OFD_GETLK, &query) == 0 && query.l_type != F_UNLCK;
}

}  // namespace backporch
