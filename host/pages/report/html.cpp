#include "pages/report/html.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "support/embedded.h"
#include "support/files.h"
#include "support/text.h"

namespace manysuns {

Html::Html(std::string_view text) {
  for (const char c : printable(text)) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      markup_ += fmt::format("&#{};", static_cast<int>(c));
    } else {
      markup_ += c;
    }
  }
}

Html Html::trusted(std::string markup) {
  Html html;
  html.markup_ = std::move(markup);
  return html;
}

Html element(std::string_view tag, const Html& content) {
  return Html::trusted(fmt::format("<{}>{}</{}>", tag, content.markup(), tag.substr(0, tag.find(' '))));
}

Html link(std::string_view url, const Html& content) {
  return element(fmt::format(R"(a href="{}")", Html(url).markup()), content);
}

std::string url_part(std::string_view text) {
  std::string part;
  for (const unsigned char c : text)
    part += std::isalnum(c) != 0 ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  return part;
}

Html table(const std::vector<std::string_view>& headings, const Rows& rows) {
  Html head;
  for (const std::string_view heading : headings) {
    head += heading.starts_with('>') ? element("th class=number", heading.substr(1)) : element("th", heading);
  }
  Html body;
  for (const std::vector<Html>& row : rows) {
    Html cells;
    for (std::size_t c = 0; c < row.size(); ++c)
      cells += element(headings.at(c).starts_with('>') ? "td class=number" : "td", row[c]);
    body += element("tr", cells);
  }
  return element("table", element("thead", element("tr", head)) + element("tbody", body));
}

Html panel(std::string_view title, const Html& content, std::string_view css_class) {
  return element(fmt::format(R"(section class="{}")", css_class), element("h2", title) + content);
}

Html tile(std::string_view name, std::string_view value, std::string_view remark) {
  return element("div class=tile", element("span", name) + element("b", value) + element("small", remark));
}

Html bar(double fraction) {
  return element(fmt::format(R"(div class=bar style="width:{:.1f}%")", 100 * std::clamp(fraction, 0.0, 1.0)), {});
}

std::string page(std::string_view title, const Html& body, const Html& head) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">{}<style>{}</style>{}</head>
<body>{}</body></html>
)",
                     element("title", title).markup(), embedded_file("pages/dashboard/style.css").value_or(""),
                     head.markup(), body.markup());
}

void write_page(const std::string& path, const std::string& text) {
  refuse_to_replace_other(path, "report", std::string_view(text).substr(0, text.find('>')));
  write_file(path, text);
}

}  // namespace manysuns
