#pragma once

#include "core/study/session_info.h"
#include "server/session/front_keeper.h"
#include "server/store/reader.h"

namespace paretod {

// The basic view, but for the proven design.
SessionInfo InfoOf(StoredSession session);

// What the full view adds.
Findings FindingsOf(Reader& reader, const StoredSession& session, const FrontKeeper::Summary& front,
                    absl::Time now);

}  // namespace paretod
