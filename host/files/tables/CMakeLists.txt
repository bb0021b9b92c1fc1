find_package(pugixml REQUIRED)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET GLOBAL libzip)

manysuns_library(tables
  SOURCES blocks.cpp cell_text.cpp dialect.cpp ending.cpp fields.cpp grid.cpp headings.cpp one_line.cpp packed_lists.cpp
          quoted_lines.cpp row_shape.cpp source.cpp table.cpp turned.cpp words.cpp workbook.cpp
  USES support
  PRIVATE PkgConfig::libzip pugixml::pugixml)
