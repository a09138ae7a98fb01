#include <cmath>
#include <vector>

#include "io/Formats.hpp"
#include "io/Refusal.hpp"

namespace iSchur::IO::Details {

void readColumns(Lines& lines, Target& target) {
  std::vector<double> values;
  Header header;
  header.dense = true;
  for (Fields fields; lines.nextData(fields); ++header.rows) {
    if (header.rows > 0) target.foresee(header.rows + 1, header.columns);
    long long count = 0;
    for (; !fields.empty(); ++count) {
      values.push_back(fields.real("value"));
      if (!std::isfinite(values.back())) refuse("the value is NaN or infinite; it must be finite");
    }
    if (header.rows == 0) header.columns = count;
    if (count != header.columns) {
      refuse("the count of numbers is ", count, " on this line, but ", header.columns, " on those before");
    }
  }
  if (values.empty()) refuse("the file is empty: it holds no numbers");
  header.entries = header.rows * header.columns;
  target.begin(header);
  for (long long k = 0; k < header.entries; ++k)
    target.add(k / header.columns, k % header.columns, values[k]);
}

}  // namespace iSchur::IO::Details
