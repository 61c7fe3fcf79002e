#include "core/base/version.h"

namespace paretod {

const char* Version() { return PARETOD_VERSION; }

}  // namespace paretod
