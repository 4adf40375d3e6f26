#include "io/text/font.hpp"

#include <fontconfig/fontconfig.h>
#include <ft2build.h>
#include FT_FREETYPE_H

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>
#include <set>

#include "io/log.hpp"

namespace backporch {
namespace {

constexpr char32_t kReplacement = U'\uFFFD';
constexpr char32_t kEllipsis = U'\u2026';
constexpr double kLineHeightEm = 1.36;
constexpr double kCapitalHeightEm = 0.73;
constexpr int kSideBearing = 2;
constexpr std::size_t kMaxFailedSearches = 64;  // Each takes milliseconds.

struct Family {
  const char* usual_file;  ///< Tried first, because starting Fontconfig reads every font's description.
  const char* pattern;
};

constexpr std::array kFamilies{
    Family{"/usr/share/fonts/truetype/dejavu/DejaVuSans-Bold.ttf", "DejaVu Sans,sans-serif:bold"},
    Family{"/usr/share/fonts/truetype/dejavu/DejaVuSansMono-Bold.ttf", "DejaVu Sans Mono,monospace:bold"}};

/// The installed font nearest to a family that has this character; empty if there are no fonts.
std::string find_font_file(const Family& family, char32_t character) {
  using Pattern = std::unique_ptr<FcPattern, decltype(&FcPatternDestroy)>;
  const std::unique_ptr<FcConfig, decltype(&FcConfigDestroy)> config(FcInitLoadConfigAndFonts(),
                                                                     FcConfigDestroy);
  const std::string name =
      fmt::format("{}:outline=true:charset={:x}", family.pattern, static_cast<unsigned>(character));
  const Pattern wanted(FcNameParse(reinterpret_cast<const FcChar8*>(name.c_str())), FcPatternDestroy);
  if (!config || !wanted) return {};
  FcDefaultSubstitute(wanted.get());
  FcResult result{};
  const Pattern match(FcFontMatch(config.get(), wanted.get(), &result), FcPatternDestroy);
  FcChar8* file = nullptr;
  if (!match || FcPatternGetString(match.get(), FC_FILE, 0, &file) != FcResultMatch) return {};
  return reinterpret_cast<const char*>(file);
}

/// The faces opened so far. FreeType's objects are for one thread at a time.
class Fonts {
 public:
  Fonts() { FT_Init_FreeType(&library_); }
  ~Fonts() { FT_Done_FreeType(library_); }
  Fonts(const Fonts&) = delete;
  Fonts& operator=(const Fonts&) = delete;

  /// Null when there is no font at all.
  FT_Face face_for(Typeface typeface, char32_t character) {
    const Family& family = kFamilies[static_cast<int>(typeface)];
    const auto has_it = [character](FT_Face face) {
      return face != nullptr && FT_Get_Char_Index(face, character) != 0;
    };
    FT_Face usual = open(family.usual_file);
    if (has_it(usual)) return usual;
    for (FT_Face face : fallbacks_[typeface]) {
      if (has_it(face)) return face;
    }
    if (missing_.size() < kMaxFailedSearches && !missing_.contains(character)) {
      FT_Face found = open(find_font_file(family, character));
      if (has_it(found)) return fallbacks_[typeface].emplace_back(found);
      if (missing_.empty()) {
        log::warning("No installed font has the character U+{:04X}. Install {}.",
                     static_cast<unsigned>(character),
                     usual != nullptr ? "one that does, such as fonts-noto-core" : "fonts-dejavu-core");
      }
      missing_.insert(character);
    }
    return usual;
  }

  std::mutex mutex;

 private:
  FT_Face open(const std::string& file) {
    const auto [entry, added] = faces_.try_emplace(file, nullptr);
    if (added && FT_New_Face(library_, file.c_str(), 0, &entry->second) != 0) entry->second = nullptr;
    return entry->second;
  }

  FT_Library library_ = nullptr;
  std::map<std::string, FT_Face> faces_;
  std::map<Typeface, std::vector<FT_Face>> fallbacks_;
  std::set<char32_t> missing_;
};

std::u32string decode(std::string_view text) {
  std::u32string characters;
  while (!text.empty() && characters.size() < kMaxTextCharacters) {
    FcChar32 code = 0;
    const int used = FcUtf8ToUcs4(reinterpret_cast<const FcChar8*>(text.data()), &code,
                                  static_cast<int>(std::min<std::size_t>(text.size(), 4)));
    text.remove_prefix(std::max(used, 1));
    if (used <= 0) code = kReplacement;
    characters += code < ' ' && code != '\n' ? U' ' : code;
  }
  return characters;
}

/// Lays out and draws text in one style, while its owner holds the fonts' mutex.
class Pen {
 public:
  Pen(Fonts& fonts, const TextStyle& style) : fonts_(fonts), style_(style) {}

  /// How many of the characters fit.
  std::size_t fitting(std::u32string_view text, double width) {
    std::size_t count = 0;
    for (double x = 2 * kSideBearing; count < text.size() && text[count] != U'\n'; ++count) {
      x += advance(text[count]);
      if (x > width) break;
    }
    return count;
  }

  double advance(char32_t character) { return advance(load(character, 0, FT_LOAD_DEFAULT)); }

  Mask draw(std::u32string_view text) {
    double width = 2 * kSideBearing - spacing();
    for (const char32_t character : text) width += advance(character);
    Mask mask{std::max(static_cast<int>(width), 0),
              static_cast<int>(std::lrint(style_.size_rows * kLineHeightEm))};
    mask.coverage.resize(static_cast<std::size_t>(mask.width) * mask.height);
    const int baseline =
        static_cast<int>(std::lrint((mask.height + style_.size_rows * kCapitalHeightEm) / 2));
    double x = kSideBearing;
    for (const char32_t character : text) {
      const FT_GlyphSlotRec* glyph = load(character, x - std::floor(x), FT_LOAD_RENDER);
      if (glyph != nullptr) add(*glyph, static_cast<int>(x), baseline, mask);
      x += advance(glyph);
    }
    return mask;
  }

 private:
  double spacing() const { return style_.spacing_em * style_.size_rows / style_.pixel_aspect; }

  double advance(const FT_GlyphSlotRec* glyph) const {
    return glyph != nullptr ? static_cast<double>(glyph->linearHoriAdvance) / 65536 + spacing() : 0;
  }

  /// Unhinted, since hinting makes the one-row edges that flicker on an interlaced screen.
  const FT_GlyphSlotRec* load(char32_t character, double shift, FT_Int32 flags) {
    FT_Face face = fonts_.face_for(style_.typeface, character);
    if (face == nullptr) return nullptr;
    FT_Vector offset{std::lrint(shift * 64), 0};
    FT_Set_Transform(face, nullptr, &offset);
    FT_Set_Char_Size(face, std::lrint(style_.size_rows / style_.pixel_aspect * 64),
                     std::lrint(style_.size_rows * 64), 72, 72);
    return FT_Load_Char(face, character, flags | FT_LOAD_NO_HINTING | FT_LOAD_NO_BITMAP) == 0 ? face->glyph
                                                                                              : nullptr;
  }

  static void add(const FT_GlyphSlotRec& glyph, int pen_x, int baseline, Mask& mask) {
    const int left = pen_x + glyph.bitmap_left;
    const int top = baseline - glyph.bitmap_top;
    for (int y = std::max(-top, 0); y < std::min<int>(glyph.bitmap.rows, mask.height - top); ++y) {
      for (int x = std::max(-left, 0); x < std::min<int>(glyph.bitmap.width, mask.width - left); ++x) {
        std::uint8_t& covered = mask.coverage[(top + y) * mask.width + left + x];
        covered = std::min(covered + glyph.bitmap.buffer[y * glyph.bitmap.pitch + x], 255);
      }
    }
  }

  Fonts& fonts_;
  TextStyle style_;
};

}  // namespace

std::vector<Mask> draw_lines(std::string_view text, const TextStyle& style, int max_width, int max_lines) {
  const std::u32string characters = decode(text);
  std::u32string_view rest = characters;
  rest = rest.substr(0, rest.find_last_not_of(U" \n") + 1);
  if (rest.empty()) return {};

  static Fonts fonts;
  const std::lock_guard lock(fonts.mutex);
  Pen pen(fonts, style);
  std::vector<Mask> lines;
  while (!rest.empty() && std::ssize(lines) < max_lines) {
    std::size_t count = pen.fitting(rest, max_width);
    if (count < rest.size() && std::ssize(lines) + 1 == max_lines) {
      count = pen.fitting(rest, max_width - pen.advance(kEllipsis));
      lines.push_back(pen.draw(std::u32string(rest.substr(0, count)) + kEllipsis));
      break;
    }
    const std::size_t gap = count < rest.size() ? rest.find_last_of(U" \n", count) : std::u32string::npos;
    if (gap != std::u32string::npos) count = gap;
    lines.push_back(pen.draw(rest.substr(0, count)));
    rest.remove_prefix(gap != std::u32string::npos ? gap + 1 : count);
  }
  return lines;
}

Mask draw_line(std::string_view text, const TextStyle& style, int max_width) {
  std::vector<Mask> lines = draw_lines(text, style, max_width, 1);
  return lines.empty() ? Mask{} : std::move(lines.front());
}

}  // namespace backporch
