#include "station/products.h"

#include <fmt/format.h>

#include <filesystem>
#include <set>

#include "sources/flash/setup.h"
#include "station/certificate.h"
#include "store/result_store.h"
#include "support/text.h"

namespace manysuns {

ProductFiles::ProductFiles(const std::string& products_folder, const std::string& name) {
  if (products_folder.empty()) fail("this station has no products; start it with --products");
  // Only a name from the listing becomes a path, so no request can lead out of the folder.
  std::set<std::string> known;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(products_folder, error)) {
    const std::string own = entry.path().filename();
    if (std::error_code ignored; entry.is_directory(ignored) && !own.starts_with('.')) known.insert(own);
  }
  if (error) fail("{}: cannot list the products: {}", products_folder, error.message());
  if (!known.contains(name)) {
    fail("{}: there is no product {}; {}", products_folder, in_quotes(name),
         known.empty() ? "each needs a folder there" : printable(fmt::format("it has {}", fmt::join(known, ", "))));
  }
  const auto folder = std::filesystem::path(products_folder) / name;
  station = folder / "station.toml";
  program = folder / "program.toml";
  recipe = folder / "recipe.toml";
  // A link that leads nowhere must be an error, and not the end of all checks.
  if (std::filesystem::exists(std::filesystem::symlink_status(folder / "check.toml", error)))
    certificate = folder / "check.toml";
}

Product read_product(const std::string& products_folder, const std::string& name) {
  const ProductFiles files(products_folder, name);
  Product product{.name = name};
  const auto read = [&](const std::string& path) { return product.texts.emplace_back(SettingsText::from_file(path)); };
  const SettingsText station = read(files.station);
  product.setup = std::make_shared<const Setup>(station, read(files.program));
  product.recipe = std::make_shared<const Recipe>(read_recipe(read(files.recipe)));
  if (!files.certificate.empty())
    product.certificate = std::make_shared<const Recipe>(read_certificate(read(files.certificate)));
  return product;
}

std::string stored_product(const std::string& data_folder) {
  // Whether a folder without results may be used is for the station to say.
  std::error_code missing;
  if (std::filesystem::file_size(std::filesystem::path(data_folder) / "results.sqlite", missing) == 0 || missing)
    return {};
  return ResultStore(data_folder, Access::kRead).note(kProductNote).value_or("");
}

}  // namespace manysuns
