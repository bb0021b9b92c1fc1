// How a line changes its product, between two cells.
#include <fmt/core.h>

#include "line/line.h"
#include "support/text.h"

namespace manysuns {

Refusal Line::refusal_during_change() { return {Refusal::Code::kBusy, "busy: the product is being changed"}; }

void Line::answer(const ChangeProductRequest& request, Asker asker) {
  if (change_) return asker.reply(refusal_during_change());
  query(asker, [&](const Respond& respond) {
    change_ = ProductChange{respond};
    parts_.ledger.load_product(request.product, [this](std::variant<Product, std::string> outcome) {
      if (const auto* mistakes = std::get_if<std::string>(&outcome)) return refuse_change(*mistakes);
      change_.value().waiting = std::get<Product>(std::move(outcome));
    });
  });
}

void Line::advance_change() {
  if (!change_ || !change_->waiting || cells_.count_before(CellState::kAnswered) > 0 || !parts_.tester.ready()) return;
  const Product product = *std::exchange(change_->waiting, {});
  parts_.tester.change_setup(product.setup, [this, product](const std::string& why_not) {
    if (!why_not.empty()) return refuse_change(why_not);
    Event changed = event(Event::Kind::kChangeProduct);
    changed.product = product.name;
    changed.recipe_hash = product.recipe->hash;
    changed.program_hash = product.setup->program_hash;
    changed.calibration_hash = product.setup->calibration_hash;
    parts_.ledger.use_product(product);
    parts_.ledger.record(changed, [this, product] { bring_into_force(product); });
  });
}

void Line::bring_into_force(const Product& product) {
  context_.product = product.name;
  context_.recipe = product.recipe;
  context_.certificate = product.certificate;
  context_.on_product(product);
  cells_.boxes().use_product(product.name);
  cells_.plan_deadline();
  context_.log(
      fmt::format("Product {} is in force from cell {} on", in_quotes(product.name), cells_.numbered_seq() + 1));
  end_change(ProductChanged{product.name,
                            {product.recipe->name, product.recipe->hash},
                            product.setup->program_hash,
                            product.setup->calibration_hash});
}

void Line::refuse_change(const std::string& why) {
  end_change(Refusal{Refusal::Code::kBadProduct, "the old product stays in force: " + why});
}

void Line::end_change(const Reply& reply) { std::exchange(change_, {}).value().respond(reply); }

}  // namespace manysuns
