#include "store/cell_packer.h"

#include <zstd.h>

#include <algorithm>

namespace manysuns {
namespace {

constexpr int kCompressionLevel = 1;
/// With a dictionary of its own shape, a result shrinks to 22 %.
constexpr std::int64_t kExpectedPercent = 27;
constexpr unsigned long long kMostCellBytes = 64 << 20;

template <class T>
using Owned = std::unique_ptr<T, std::size_t (*)(T*)>;

}  // namespace

struct CellPacker::Contexts {
  Owned<ZSTD_CCtx> packing{ZSTD_createCCtx(), ZSTD_freeCCtx};
  Owned<ZSTD_DCtx> unpacking{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

CellPacker::CellPacker(Database& database)
    : database_(database),
      find_(database, "SELECT seq, content FROM dictionaries WHERE seq <= ? ORDER BY seq DESC LIMIT 1"),
      contexts_(std::make_unique<Contexts>()) {
  if (!contexts_->packing || !contexts_->unpacking) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(contexts_->packing.get(), ZSTD_c_compressionLevel, kCompressionLevel);
  // SQLite has no checksums, and a flipped bit must not become another number.
  ZSTD_CCtx_setParameter(contexts_->packing.get(), ZSTD_c_checksumFlag, 1);
}

CellPacker::~CellPacker() = default;

// It asks each time, since a transaction that failed may have taken the last dictionary with it.
void CellPacker::load_dictionary_for(std::int64_t seq) {
  auto rows = find_.query(seq);
  const std::int64_t found = rows.next() ? rows.integer(0) : 0;
  if (std::exchange(dictionary_seq_, found) == found) return;
  dictionary_ = found != 0 ? rows.bytes(1) : "";
  ZSTD_CCtx_loadDictionary(contexts_->packing.get(), dictionary_.data(), dictionary_.size());
}

std::string CellPacker::compress(const std::string& text) {
  std::string packed(ZSTD_compressBound(text.size()), '\0');
  const std::size_t size =
      ZSTD_compress2(contexts_->packing.get(), packed.data(), packed.size(), text.data(), text.size());
  if (ZSTD_isError(size) != 0) fail("cannot compress a result: {}", ZSTD_getErrorName(size));
  packed.resize(size);
  return packed;
}

std::string CellPacker::pack(const StoredCell& cell) {
  const std::string text = cell.verdict + '\n' + cell.details;
  load_dictionary_for(cell.seq);
  std::string packed = compress(text);
  wasted_bytes_ += std::max<std::int64_t>(std::ssize(packed) - std::ssize(text) * kExpectedPercent / 100, 0);
  // A dictionary is paid for by what was wasted without it, so no series of cells can make them pile up.
  if (dictionary_seq_ != 0 && wasted_bytes_ < 2 * std::ssize(text)) return packed;
  wasted_bytes_ = 0;
  Statement(database_, "INSERT INTO dictionaries VALUES (?1, ?2, ?2)").run(cell.seq, text);
  load_dictionary_for(cell.seq);
  return compress(text);
}

std::string CellPacker::spare_dictionary() {
  constexpr std::int64_t kFirstFormatWithSpares = 3;
  if (database_.integer("PRAGMA user_version") < kFirstFormatWithSpares) return {};
  Statement select(database_, "SELECT spare FROM dictionaries WHERE seq = ?");
  auto rows = select.query(dictionary_seq_);
  return rows.next() ? rows.bytes(0) : "";
}

bool CellPacker::unpack(std::string_view packed, StoredCell& cell) {
  load_dictionary_for(cell.seq);
  const unsigned long long size = ZSTD_getFrameContentSize(packed.data(), packed.size());
  std::string text(size <= kMostCellBytes ? size : 0, '\0');
  const auto unpack_with = [&](const std::string& dictionary) {
    return ZSTD_decompress_usingDict(contexts_->unpacking.get(), text.data(), text.size(), packed.data(), packed.size(),
                                     dictionary.data(), dictionary.size()) == text.size();
  };
  const bool sound = unpack_with(dictionary_) || unpack_with(spare_dictionary());
  const std::size_t cut = text.find('\n');
  if (!sound || cut == std::string::npos) return false;
  cell.verdict = text.substr(0, cut);
  cell.details = text.substr(cut + 1);
  return true;
}

}  // namespace manysuns
