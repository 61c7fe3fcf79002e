#include "tests/faults/simulation/disk.h"

#include <algorithm>
#include <cstring>
#include <deque>
#include <filesystem>
#include <string_view>
#include <utility>
#include <vector>

#include <sqlite3.h>

#include "tests/support/files.h"

namespace paretod::test {
namespace {

constexpr size_t kSector = 512;

void Overwrite(std::string& content, size_t offset, std::string_view bytes) {
  content.resize(std::max(content.size(), offset + bytes.size()));
  std::ranges::copy(bytes, content.data() + offset);
}

}  // namespace

struct Disk::File {
  // A write, or with no bytes a truncation.
  struct Change {
    size_t offset;
    std::string bytes;
  };

  void Keep(const Change& change) {
    change.bytes.empty() ? synced.resize(change.offset)
                         : Overwrite(synced, change.offset, change.bytes);
  }

  std::string content;
  std::string synced;
  std::vector<Change> unsynced;
  int lockers = 0;
  int mappers = 0;
  std::deque<std::vector<char>> shared_memory;
};

// An open file. With one thread, the only lock that matters is the one by which a connection learns
// that it is the last.
struct Disk::Handle : sqlite3_file {
  static Handle& Of(sqlite3_file* file) { return *static_cast<Handle*>(file); }
  static Disk& Of(sqlite3_vfs* vfs) { return *static_cast<Disk*>(vfs->pAppData); }

  static int Open(sqlite3_vfs* vfs, const char* name, sqlite3_file* slot, int flags, int* granted) {
    static const sqlite3_io_methods kMethods = {
        .iVersion = 2,
        .xClose = Close,
        .xRead = Read,
        .xWrite = Write,
        .xTruncate = Truncate,
        .xSync = Sync,
        .xFileSize = Size,
        .xLock = Lock,
        .xUnlock = Lock,
        .xCheckReservedLock = [](sqlite3_file*, int* reserved) { return *reserved = SQLITE_OK; },
        .xFileControl = [](sqlite3_file*, int, void*) { return SQLITE_NOTFOUND; },
        .xSectorSize = [](sqlite3_file*) { return int{kSector}; },
        .xDeviceCharacteristics = [](sqlite3_file*) { return SQLITE_IOCAP_POWERSAFE_OVERWRITE; },
        .xShmMap = Map,
        .xShmLock = [](sqlite3_file*, int, int, int) { return SQLITE_OK; },
        .xShmBarrier = [](sqlite3_file*) {},
        .xShmUnmap = Unmap};
    auto file = std::make_shared<File>();
    if (name != nullptr) file = Of(vfs).files_.try_emplace(name, file).first->second;
    new (slot) Handle{{&kMethods}, &Of(vfs), file};
    if (granted != nullptr) *granted = flags;
    return SQLITE_OK;
  }

  static int Delete(sqlite3_vfs* vfs, const char* name, int /*sync_folder*/) {
    if (Of(vfs).Strikes(Fault::kDeath)) return SQLITE_IOERR_DELETE;
    Of(vfs).files_.erase(name);
    return SQLITE_OK;
  }

  static int Access(sqlite3_vfs* vfs, const char* name, int /*flags*/, int* exists) {
    const auto found = Of(vfs).files_.find(name);
    *exists = found != Of(vfs).files_.end() && !found->second->content.empty() ? 1 : 0;
    return SQLITE_OK;
  }

  static int Close(sqlite3_file* handle) {
    Lock(handle, SQLITE_LOCK_NONE);
    Of(handle).~Handle();
    return SQLITE_OK;
  }

  static int Read(sqlite3_file* handle, void* buffer, int size, sqlite3_int64 offset) {
    if (Of(handle).disk->Strikes(Fault::kReadError)) return SQLITE_IOERR_READ;
    const std::string& content = Of(handle).file->content;
    std::memset(buffer, 0, size);
    const size_t copied =
        content.copy(static_cast<char*>(buffer), size, std::min<size_t>(offset, content.size()));
    return copied == static_cast<size_t>(size) ? SQLITE_OK : SQLITE_IOERR_SHORT_READ;
  }

  static int Write(sqlite3_file* handle, const void* buffer, int size, sqlite3_int64 offset) {
    Disk& disk = *Of(handle).disk;
    File& file = *Of(handle).file;
    if (disk.Strikes(Fault::kDeath) || disk.Strikes(Fault::kWriteError)) return SQLITE_IOERR_WRITE;
    if (offset + size > std::ssize(file.content) && disk.Strikes(Fault::kFull)) return SQLITE_FULL;
    const std::string_view bytes(static_cast<const char*>(buffer), size);
    Overwrite(file.content, offset, bytes);
    file.unsynced.push_back({static_cast<size_t>(offset), std::string(bytes)});
    return SQLITE_OK;
  }

  static int Truncate(sqlite3_file* handle, sqlite3_int64 size) {
    if (Of(handle).disk->Strikes(Fault::kDeath)) return SQLITE_IOERR_TRUNCATE;
    Of(handle).file->content.resize(size);
    Of(handle).file->unsynced.push_back({static_cast<size_t>(size)});
    return SQLITE_OK;
  }

  static int Sync(sqlite3_file* handle, int /*flags*/) {
    Disk& disk = *Of(handle).disk;
    File& file = *Of(handle).file;
    if (disk.Strikes(Fault::kDeath) || disk.Strikes(Fault::kSyncError)) return SQLITE_IOERR_FSYNC;
    if (disk.fakes_syncs_) return SQLITE_OK;
    for (const File::Change& change : file.unsynced) file.Keep(change);
    file.unsynced.clear();
    return SQLITE_OK;
  }

  static int Size(sqlite3_file* handle, sqlite3_int64* size) {
    *size = std::ssize(Of(handle).file->content);
    return SQLITE_OK;
  }

  static int Lock(sqlite3_file* handle, int level) {
    Handle& self = Of(handle);
    const int others = self.file->lockers - (self.locked ? 1 : 0);
    if (level == SQLITE_LOCK_EXCLUSIVE && others > 0) return SQLITE_BUSY;
    self.locked = level != SQLITE_LOCK_NONE;
    self.file->lockers = others + (self.locked ? 1 : 0);
    return SQLITE_OK;
  }

  static int Map(sqlite3_file* handle, int region, int size, int /*extend*/, void volatile** data) {
    File& file = *Of(handle).file;
    if (!std::exchange(Of(handle).mapped, true)) ++file.mappers;
    while (std::ssize(file.shared_memory) <= region) file.shared_memory.emplace_back(size);
    *data = file.shared_memory[region].data();
    return SQLITE_OK;
  }

  static int Unmap(sqlite3_file* handle, int /*remove*/) {
    File& file = *Of(handle).file;
    if (std::exchange(Of(handle).mapped, false) && --file.mappers == 0) file.shared_memory.clear();
    return SQLITE_OK;
  }

  Disk* disk;
  std::shared_ptr<File> file;
  bool locked = false;
  bool mapped = false;
};

Disk::Disk(uint64_t seed)
    : random_(seed), vfs_(std::make_unique<sqlite3_vfs>(*sqlite3_vfs_find(nullptr))) {
  vfs_->zName = kVfs;
  vfs_->pAppData = this;
  vfs_->szOsFile = sizeof(Handle);
  vfs_->xOpen = Handle::Open;
  vfs_->xDelete = Handle::Delete;
  vfs_->xAccess = Handle::Access;
  sqlite3_vfs_register(vfs_.get(), /*makeDflt=*/0);
}

Disk::~Disk() { sqlite3_vfs_unregister(vfs_.get()); }

void Disk::Arm(Fault fault, int64_t operations) {
  fault_ = fault;
  countdown_ = operations;
}

bool Disk::Strikes(Fault fault) {
  if (fault != fault_ || --countdown_ >= 0) return false;
  if (fault != Fault::kFull && fault != Fault::kDeath) Heal();
  ++failures_;
  return true;
}

void Disk::LosePower() {
  for (auto& [name, file] : files_) {
    const double survival = random_.Coin() ? 0 : random_.Uniform(0.5, 1.2);
    for (File::Change& change : file->unsynced) {
      if (!random_.Chance(survival)) continue;
      const size_t sectors = change.bytes.size() / kSector;
      if (sectors > 1 && !random_.Chance(survival)) {
        change.bytes.resize(kSector * (1 + random_.Below(sectors)));
      }
      file->Keep(change);
    }
    file->unsynced.clear();
    file->content = file->synced;
  }
}

void Disk::Mirror(const std::string& database) const {
  for (const std::string& path : {database, database + "-wal", database + "-journal"}) {
    std::filesystem::remove(path);
    const auto found = files_.find(path);
    if (found == files_.end()) continue;
    WriteFile(path, found->second->content.substr(0, kSector));
    std::filesystem::resize_file(path, found->second->content.size());
  }
}

}  // namespace paretod::test
