#include "vela-c/Placement.h"

#include "vela/Placement/Json.h"

#include <cstring>

int velaSolvePlacement(const char *problem, const char *profilePath,
                       char **result) {
  auto profile = vela::model::DeviceProfile::load(profilePath);
  auto answer = profile ? vela::placement::solveJson(problem, *profile)
                        : profile.takeError();
  int status = answer ? 0 : 1;
  *result = strdup((answer ? *answer : toString(answer.takeError())).c_str());
  return status;
}
