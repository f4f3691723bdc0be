#include "Binding.h"

#include "Rules.h"

using namespace llvm;
using namespace vela;
using namespace vela::p4;
using trace::Argument;
using Form = Argument::Form;
using Match = std::pair<APInt, APInt>;

Expected<APInt> p4::fit(const APInt &number, const Parameter &place) {
  bool isNegative = trace::isNegative(number);
  if ((isNegative ? number.getSignificantBits() : number.getActiveBits()) >
      place.width)
    return makeError("{0} does not fit the {1} bits of '{2}'",
                     isNegative ? toString(number, 10, true)
                                : "0x" + toString(number, 16, false),
                     place.width, place.name);
  return number.zextOrTrunc(place.width);
}

/// The argument for each of `places`, or null where a name leaves one out.
template <typename T>
static Expected<std::vector<const Argument *>>
arrange(ArrayRef<Argument> arguments, ArrayRef<T> places, StringRef kind) {
  std::vector<const Argument *> arranged(places.size());
  if (!arguments.empty() && arguments.front().name.empty()) {
    if (arguments.size() != places.size())
      return makeError("expected {0} {1}(s), not {2}", places.size(), kind,
                       arguments.size());
    copy(make_pointer_range(arguments), arranged.begin());
    return arranged;
  }
  for (const Argument &argument : arguments) {
    auto place = findNamed<const T>(places, kind, argument.name);
    if (!place)
      return place.takeError();
    if (std::exchange(arranged[*place - places.data()], &argument))
      return makeError("the {0} '{1}' is given twice", kind, argument.name);
  }
  return arranged;
}

Expected<BoundAction> p4::bindAction(ArrayRef<const Action *> actions,
                                     const trace::ActionCall &call) {
  BoundAction bound;
  if (Error error = findNamed<const Action>(make_pointee_range(actions),
                                            "action", call.name)
                        .moveInto(bound.action))
    return error;
  auto given =
      arrange<Parameter>(call.arguments, bound.action->parameters, "parameter");
  if (!given)
    return given.takeError();
  for (auto [argument, parameter] : zip(*given, bound.action->parameters)) {
    if (!argument || argument->form != Form::Plain)
      return makeError("the parameter '{0}' needs a plain value",
                       parameter.name);
    if (Error error = fit(argument->first, parameter)
                          .moveInto(bound.arguments.emplace_back()))
      return error;
  }
  return bound;
}

static Expected<Match> bindMatch(const KeyField &field, const Argument *given) {
  APInt none = APInt::getZero(field.width);
  bool isRange = field.kind == MatchKind::Range;
  if (!given && field.kind == MatchKind::Exact)
    return makeError("the key field '{0}' needs a value", field.name);
  if (!given)
    return Match(none, isRange ? ~none : none);
  auto value = fit(given->first, field);
  if (!value)
    return value.takeError();
  if (given->form == Form::Plain)
    return Match(*value, isRange ? *value : ~none);

  bool isPrefix = field.kind == MatchKind::Prefix;
  Form natural = isRange ? Form::Range : isPrefix ? Form::Prefix : Form::Masked;
  Form form = given->form == Form::Pair ? natural : given->form;
  if (field.kind == MatchKind::Exact || isRange != (form == Form::Range))
    return makeError("this does not suit how '{0}' is matched", field.name);
  if (form == Form::Prefix && given->second.ugt(field.width))
    return makeError("'{0}' has only {1} bits for a prefix", field.name,
                     field.width);
  // Masks are written in whole digits, which a field need not fill.
  auto second =
      form == Form::Prefix
          ? APInt::getHighBitsSet(field.width, given->second.getZExtValue())
      : isRange ? fit(given->second, field)
                : given->second.zextOrTrunc(field.width);
  if (!second)
    return second.takeError();
  if (isRange && value->ugt(*second))
    return makeError("the range of '{0}' ends before it starts", field.name);
  if (isPrefix && second->countl_one() != second->popcount())
    return makeError("the mask of '{0}' is not a prefix", field.name);
  return Match(isRange ? *value : *value & *second, *second);
}

Expected<Rule> p4::bindKey(const Table &table, ArrayRef<Argument> key,
                           std::optional<int64_t> rank) {
  auto given = arrange<KeyField>(key, table.key, "key field");
  if (!given)
    return given.takeError();
  Rule rule{{}, table.needsRanks() ? rank.value_or(0) : 0, {}};
  uint64_t expanded = 1;
  for (auto [field, argument] : zip(table.key, *given)) {
    Match &match = rule.key.emplace_back();
    if (Error error = bindMatch(field, argument).moveInto(match))
      return error;
    if (!table.needsRanks())
      rule.rank -= match.second.popcount();
    expanded *= getMaskedValues(field, match).size();
    if (expanded > maxRulesPerEntry)
      return makeError("these ranges need more than {0} rules",
                       maxRulesPerEntry);
  }
  return rule;
}
