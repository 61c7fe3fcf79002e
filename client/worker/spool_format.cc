#include "client/worker/spool_format.h"

#include <array>
#include <span>
#include <utility>

#include "client/files/node.h"
#include "client/files/writing.h"
#include "core/base/status_macros.h"

namespace paretod::worker {
namespace {

// The kinds that a worker tells.
constexpr std::array kKinds = {Failure::Kind::kError, Failure::Kind::kTimeout,
                               Failure::Kind::kBadOutput, Failure::Kind::kTransient};

template <typename Item>
void WriteList(const char* key, const std::vector<Item>& items, JsonWriter& json) {
  json.Key(key).BeginList();
  for (const Item& item : items) json.Value(item);
  json.End();
}

void WriteResult(const Result& result, JsonWriter& json) {
  json.BeginObject().Member("id", result.id).Member("lease_token", result.lease_token);
  WriteList("objectives", result.outputs.objectives, json);
  WriteList("constraints", result.outputs.constraints, json);
  if (result.failure) {
    json.Member("failure", NameOf(result.failure->kind))
        .Member("reason", result.failure->reason)
        .Member("detail", result.failure->detail);
  }
  const Evaluator evaluator = result.evaluator.value_or(Evaluator());
  json.Member("extras", result.extras_json)
      .Member("folder", result.folder)
      .Member("evaluator", evaluator.name)
      .Member("host", evaluator.host)
      .Member("seconds", absl::ToDoubleSeconds(result.duration.value_or(absl::ZeroDuration())))
      .End();
}

absl::Status ReadNumbers(const Node& table, const char* key, std::vector<double>& numbers) {
  std::span<const Node> items;
  PARETOD_RETURN_IF_ERROR(table.Read(key, &Node::AsList, items));
  for (const Node& item : items) {
    PARETOD_ASSIGN_OR_RETURN(numbers.emplace_back(), item.AsNumber());
  }
  return absl::OkStatus();
}

absl::StatusOr<Result> ReadResult(const Node& node) {
  Result result{.evaluator = Evaluator()};
  Failure failure;
  std::string kind;
  PARETOD_RETURN_IF_ERROR(node.Read("id", &Node::AsInteger, result.id));
  PARETOD_RETURN_IF_ERROR(node.Read("seconds", &Node::AsDuration, result.duration));
  PARETOD_RETURN_IF_ERROR(ReadNumbers(node, "objectives", result.outputs.objectives));
  PARETOD_RETURN_IF_ERROR(ReadNumbers(node, "constraints", result.outputs.constraints));
  for (const auto& [key, text] : {std::pair{"lease_token", &result.lease_token},
                                  {"failure", &kind},
                                  {"reason", &failure.reason},
                                  {"detail", &failure.detail},
                                  {"extras", &result.extras_json},
                                  {"folder", &result.folder},
                                  {"evaluator", &result.evaluator->name},
                                  {"host", &result.evaluator->host}}) {
    PARETOD_RETURN_IF_ERROR(node.Read(key, &Node::AsString, *text));
  }
  for (const Failure::Kind known : kKinds) {
    if (kind == NameOf(known)) failure.kind = known;
  }
  if (!kind.empty()) result.failure = std::move(failure);
  return result;
}

}  // namespace

std::string FormatUnsettled(const Unsettled& unsettled) {
  JsonWriter json;
  json.BeginObject().Key("results").BeginList();
  for (const Result& result : unsettled.results) WriteResult(result, json);
  json.End();
  WriteList("lease_tokens", unsettled.lease_tokens, json);
  WriteList("request_ids", unsettled.request_ids, json);
  return json.End().text() + "\n";
}

absl::StatusOr<Unsettled> ParseUnsettled(std::string_view text) {
  PARETOD_ASSIGN_OR_RETURN(const Node root, ParseJson(text, "the spool"));
  Unsettled unsettled;
  std::span<const Node> results;
  PARETOD_RETURN_IF_ERROR(root.Read("results", &Node::AsList, results));
  for (const Node& node : results) {
    PARETOD_ASSIGN_OR_RETURN(unsettled.results.emplace_back(), ReadResult(node));
  }
  PARETOD_RETURN_IF_ERROR(root.Read("lease_tokens", &Node::AsStrings, unsettled.lease_tokens));
  PARETOD_RETURN_IF_ERROR(root.Read("request_ids", &Node::AsStrings, unsettled.request_ids));
  return unsettled;
}

}  // namespace paretod::worker
