// Fields, headers, unions and stacks: naming them and changing them.

#include "Stages.h"

using namespace mlir;
using namespace vela;
using namespace vela::p4;
using Predicate = IntegerBuilder::Predicate;

/// Takes from each candidate the part at `position`.
template <typename Whole, typename GetParts>
static auto choosePart(const Choice<Whole> &wholes, const JsonReader &position,
                       GetParts getParts) {
  Choice<decltype(getParts(wholes.candidates[0]).front() + 0)> parts{
      wholes.index, {}};
  for (const Whole &whole : wholes.candidates) {
    auto all = getParts(whole);
    if (position.getUnsigned() < all.size())
      parts.candidates.push_back(all[position.getUnsigned()]);
    else
      position.fail("there is no such member");
  }
  return parts;
}

Choice<HeaderGroup> p4::chooseHeaders(SwitchBuilder &builder,
                                      const JsonReader &wrapped) {
  JsonReader json = unwrap(wrapped);
  Program &program = builder.program;
  std::string kind = json[json["op"] ? "op" : "type"].getString();
  if (kind == "header")
    return {nullptr, {HeaderGroup{&program.headers[json["value"]]}}};
  if (kind == "header_union")
    return {nullptr, {program.unions[json["value"]].members}};
  if (kind == "dereference_header_stack" || kind == "dereference_union_stack")
    return {evaluateCount(builder, json["right"]),
            program.stacks[json["left"]["value"]].elements};
  if (kind != "access_union_header") {
    json.fail("expected a header");
    return {};
  }
  Choice<Header *> members =
      choosePart(chooseHeaders(builder, json["left"]), json["right"],
                 [](const HeaderGroup &group) { return group; });
  Choice<HeaderGroup> groups{members.index, {}};
  for (Header *member : members.candidates)
    groups.candidates.push_back({member});
  return groups;
}

Choice<Header *> p4::chooseInStack(Stack &stack, Value index,
                                   const JsonReader *member) {
  size_t position = 0;
  if (member)
    position = llvm::find(stack.memberNames, member->getString()) -
               stack.memberNames.begin();
  if (member && position == stack.memberNames.size()) {
    member->fail("the union has no such member");
    return {};
  }
  Choice<Header *> choice{index, {}};
  for (const HeaderGroup &element : stack.elements)
    if (position < element.size())
      choice.candidates.push_back(element[position]);
  return choice;
}

static Choice<Field *> chooseInLastElement(SwitchBuilder &builder,
                                           ArrayRef<JsonReader> names) {
  Stack &stack = builder.program.stacks[names.front()];
  Value next = builder.load(stack.next);
  if (builder.isInParser)
    rejectIf(builder, builder.compare(Predicate::eq, next, 0),
             "StackOutOfBounds");
  Choice<Header *> headers =
      chooseInStack(stack, builder.apply<arith::SubIOp>(next, 1),
                    names.size() == 3 ? &names[1] : nullptr);
  Choice<Field *> fields{headers.index, {}};
  for (Header *header : headers.candidates)
    fields.candidates.push_back(
        &builder.program.getField(*header, names.back()));
  return fields;
}

static SmallVector<Field *> getFields(const HeaderGroup &group) {
  SmallVector<Field *> fields;
  for (Header *header : group) {
    llvm::append_range(fields, llvm::make_pointer_range(header->fields));
    fields.push_back(&header->valid);
  }
  return fields;
}

Choice<Field *> p4::chooseField(SwitchBuilder &builder,
                                const JsonReader &wrapped) {
  JsonReader json = unwrap(wrapped);
  std::string kind = json[json["op"] ? "op" : "type"].getString();
  if (kind == "field")
    return {nullptr, {&builder.program.getField(json["value"])}};
  if (kind == "access_field")
    return choosePart(chooseHeaders(builder, json["left"]), json["right"],
                      getFields);
  if (kind == "stack_field" || kind == "union_stack_field")
    return chooseInLastElement(
        builder, readTuple(json["value"], kind == "stack_field" ? 2 : 3));
  json.fail("'" + kind + "' is not supported here");
  return {};
}

std::pair<Value, Value> p4::getVarbitBytes(SwitchBuilder &builder,
                                           Field &field) {
  Value both = builder.load(field);
  return {builder.extract(both, 0, 32), builder.extract(both, 32, 32)};
}

static Value readVarbit(SwitchBuilder &builder, Field &field) {
  Variable number{8 * field.maxBytes};
  builder.store(number, 0);
  auto [start, length] = getVarbitBytes(builder, field);
  builder.repeat(length, [&](Value index) {
    Value byte =
        builder.loadBits(builder.apply<arith::AddIOp>(start, index), 0, 8);
    builder.store(number, builder.concatenate({byte, builder.load(number)}));
  });
  return builder.load(number);
}

Number p4::readField(SwitchBuilder &builder, const JsonReader &json) {
  Choice<Field *> choice = chooseField(builder, json);
  Value result = builder.constant(1, 0);
  bool isSigned = false;
  for (auto [position, field] : llvm::enumerate(choice.candidates)) {
    if (8 * field->maxBytes > trace::maxNumberBits) {
      json.fail("a varbit this long cannot be used as a number");
      break;
    }
    Value value =
        field->maxBytes ? readVarbit(builder, *field) : builder.load(*field);
    if (choice.index) {
      Value other = builder.resize(result, IntegerBuilder::getWidth(value));
      value = builder.select(
          builder.compare(Predicate::eq, choice.index, int64_t(position)),
          value, other);
    }
    result = value;
    isSigned = field->isSigned;
  }
  return {IntegerBuilder::getWidth(result), isSigned,
          [&builder, result](unsigned width) {
            return builder.resize(result, width);
          }};
}

void p4::assignField(SwitchBuilder &builder, const JsonReader &json,
                     function_ref<Value(unsigned)> buildValue) {
  Choice<Field *> choice = chooseField(builder, json);
  if (choice.candidates.empty())
    return;
  Value value = buildValue(choice.candidates.front()->width);
  choice.forChosen(builder, [&](Field *field) {
    if (field->maxBytes > 0)
      json.fail("a varbit can only be assigned another varbit");
    field->isAssigned = true;
    builder.store(*field, value);
  });
}

void p4::markValid(SwitchBuilder &builder, Header &header) {
  builder.store(header.valid, 1);
  for (Header *rival : header.rivals)
    builder.store(rival->valid, 0);
}

Value p4::getHeaderBytes(SwitchBuilder &builder, Header &header) {
  Field *varbit = header.getVarbit();
  return builder.apply<arith::AddIOp>(
      varbit ? getVarbitBytes(builder, *varbit).second : builder.i32(0),
      header.fixedBytes);
}

static void addHeader(SwitchBuilder &builder, Header &header) {
  builder.branch(builder.negate(builder.load(header.valid)), [&] {
    for (Field &field : header.fields)
      builder.store(field, 0);
    markValid(builder, header);
    builder.add(builder.packetBytes, builder.i32(header.fixedBytes));
  });
}

static void removeHeader(SwitchBuilder &builder, Header &header) {
  builder.branch(builder.load(header.valid), [&] {
    Value bytes = getHeaderBytes(builder, header);
    builder.add(builder.packetBytes,
                builder.apply<arith::SubIOp>(builder.i32(0), bytes));
    builder.store(header.valid, 0);
  });
}

static bool isAlike(const Field *left, const Field *right) {
  return left->width == right->width && left->maxBytes == right->maxBytes;
}

static void assignHeaders(SwitchBuilder &builder, const JsonReader &json,
                          const HeaderGroup &targets,
                          const HeaderGroup &sources) {
  if (!llvm::equal(getFields(targets), getFields(sources), isAlike))
    json.fail("the two sides have different types");
  for (auto [target, source] : llvm::zip(targets, sources)) {
    Value isValid = builder.load(source->valid);
    builder.store(target->valid, 0);
    builder.branch(isValid, [&] {
      for (auto [to, from] : llvm::zip(target->fields, source->fields))
        builder.store(to, builder.load(from));
      markValid(builder, *target);
    });
  }
}

/// The elements that fall off one end come back, invalid, at the other.
static void shiftStack(SwitchBuilder &builder, Stack &stack, uint64_t distance,
                       bool isPush) {
  std::vector<HeaderGroup> elements = stack.elements;
  if (isPush)
    std::ranges::reverse(elements);
  size_t size = elements.size();
  distance = std::min<uint64_t>(distance, size);
  for (size_t to = 0; to + distance < size; ++to)
    for (auto [near, far] : llvm::zip(getFields(elements[to]),
                                      getFields(elements[to + distance]))) {
      Value kept = builder.load(*near);
      builder.store(*near, builder.load(*far));
      builder.store(*far, kept);
    }
  for (const HeaderGroup &element : ArrayRef(elements).take_back(distance))
    for (Header *header : element)
      builder.store(header->valid, 0);
  Value next = builder.apply<arith::AddIOp>(builder.load(stack.next),
                                            isPush ? int64_t(distance)
                                                   : -int64_t(distance));
  builder.store(stack.next,
                isPush ? builder.apply<arith::MinUIOp>(next, int64_t(size))
                       : builder.apply<arith::MaxSIOp>(next, 0));
}

static void assignVarbit(SwitchBuilder &builder, const JsonReader &json,
                         ArrayRef<JsonReader> sides) {
  Choice<Field *> targets = chooseField(builder, sides[0]);
  chooseField(builder, sides[1]).forChosen(builder, [&](Field *source) {
    targets.forChosen(builder, [&](Field *target) {
      if (!isAlike(target, source))
        json.fail("the two sides have different types");
      builder.store(*target, builder.load(*source));
    });
  });
}

bool p4::buildHeaderPrimitive(SwitchBuilder &builder, const JsonReader &json) {
  std::string op = json["op"].getString();
  auto take = [&](size_t count) {
    return readTuple(json["parameters"], count);
  };
  auto &stacks = builder.program.stacks;
  if (op == "add_header" || op == "remove_header") {
    chooseHeaders(builder, take(1)[0])
        .forChosen(builder, [&](const HeaderGroup &group) {
          for (Header *header : group)
            (op == "add_header" ? addHeader : removeHeader)(builder, *header);
        });
  } else if (op == "assign_header" || op == "assign_union" ||
             op == "copy_header") {
    Choice<HeaderGroup> targets = chooseHeaders(builder, take(2)[0]);
    chooseHeaders(builder, take(2)[1])
        .forChosen(builder, [&](const HeaderGroup &source) {
          targets.forChosen(builder, [&](const HeaderGroup &target) {
            assignHeaders(builder, json, target, source);
          });
        });
  } else if (op == "assign_header_stack" || op == "assign_union_stack") {
    Stack &target = stacks[take(2)[0]["value"]];
    Stack &source = stacks[take(2)[1]["value"]];
    for (auto [to, from] : llvm::zip(target.elements, source.elements))
      assignHeaders(builder, json, to, from);
    builder.store(target.next, builder.load(source.next));
  } else if (op == "push" || op == "pop") {
    shiftStack(builder, stacks[take(2)[0]["value"]],
               readHex(take(2)[1]["value"]).getLimitedValue(), op == "push");
  } else if (op == "assign_VL") {
    assignVarbit(builder, json, take(2));
  } else {
    return false;
  }
  return true;
}
