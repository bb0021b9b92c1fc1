#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace manysuns {

/// Markup. A plain string becomes markup only by being escaped, so users' text cannot slip into a page.
class Html {
 public:
  Html() = default;
  Html(std::string_view text);  // NOLINT(google-explicit-constructor): escaping is the default on purpose.
  Html(const std::string& text) : Html(std::string_view(text)) {}  // NOLINT(google-explicit-constructor)
  Html(const char* text) : Html(std::string_view(text)) {}         // NOLINT(google-explicit-constructor)

  /// For markup that the program itself has written.
  static Html trusted(std::string markup);

  Html& operator+=(const Html& more) {
    markup_ += more.markup_;
    return *this;
  }
  friend Html operator+(Html first, const Html& second) { return first += second; }

  [[nodiscard]] const std::string& markup() const { return markup_; }

 private:
  std::string markup_;
};

/// `tag` is the program's own, and may hold attributes: `td class="number"`.
Html element(std::string_view tag, const Html& content);

Html link(std::string_view url, const Html& content);
/// A user's text as a value in a URL's query.
std::string url_part(std::string_view text);

using Rows = std::vector<std::vector<Html>>;

/// Columns whose heading starts with '>' are aligned right.
Html table(const std::vector<std::string_view>& headings, const Rows& rows);

/// A titled box of the page's grid.
Html panel(std::string_view title, const Html& content, std::string_view css_class = "");

/// A large number with its name.
Html tile(std::string_view name, std::string_view value, std::string_view remark = "");

/// A bar that fills this fraction of its column.
Html bar(double fraction);

/// A whole document, with the style sheet inside it.
std::string page(std::string_view title, const Html& body, const Html& head = {});

/// It replaces an earlier page, and no other file.
void write_page(const std::string& path, const std::string& text);

}  // namespace manysuns
