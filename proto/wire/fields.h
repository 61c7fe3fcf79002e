#pragma once

// What the translations in this folder share.

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "core/study/calls.h"
#include "paretod/v1/session.pb.h"

namespace paretod::wire {

// Pairs each value of one of our enums with the wire's. The first stands in for unknown ones.
template <typename Ours, typename Theirs, size_t N>
struct EnumTable {
  Theirs ToWire(Ours value) const {
    return std::ranges::find(pairs, value, &std::pair<Ours, Theirs>::first)->second;
  }
  std::optional<Ours> Find(Theirs value) const {
    const auto pair = std::ranges::find(pairs, value, &std::pair<Ours, Theirs>::second);
    return pair == pairs.end() ? std::nullopt : std::optional(pair->first);
  }
  Ours FromWire(Theirs value) const { return Find(value).value_or(pairs.front().first); }

  std::array<std::pair<Ours, Theirs>, N> pairs;
};

inline constexpr EnumTable<SessionState, v1::SessionState, 3> kStates = {{{
    {SessionState::kRunning, v1::SESSION_STATE_RUNNING},
    {SessionState::kPaused, v1::SESSION_STATE_PAUSED},
    {SessionState::kFinished, v1::SESSION_STATE_FINISHED},
}}};

inline constexpr EnumTable<StateReason, v1::StateReason, 7> kReasons = {{{
    {StateReason::kNone, v1::STATE_REASON_UNSPECIFIED},
    {StateReason::kOperator, v1::STATE_REASON_OPERATOR},
    {StateReason::kFailures, v1::STATE_REASON_FAILURES},
    {StateReason::kBudget, v1::STATE_REASON_BUDGET},
    {StateReason::kTime, v1::STATE_REASON_TIME},
    {StateReason::kStall, v1::STATE_REASON_STALL},
    {StateReason::kExhausted, v1::STATE_REASON_EXHAUSTED},
}}};

template <typename Repeated>
std::vector<typename Repeated::value_type> ToVector(const Repeated& field) {
  return {field.begin(), field.end()};
}

template <typename Number>
void SetAll(const std::vector<Number>& numbers, google::protobuf::RepeatedField<Number>* field) {
  field->Assign(numbers.begin(), numbers.end());
}

template <typename T>
std::optional<T> ValueIf(bool present, T value) {
  return present ? std::optional(std::move(value)) : std::nullopt;
}

}  // namespace paretod::wire
