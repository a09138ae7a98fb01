#include "parameters/Table.hpp"

namespace iSchur::Details {

std::vector<Parameter> layoutParameters() {
  return {
      parameter("block size", ISCHUR_FIELD(blockSize), 0, 1024,
                "Unknowns per cell, in consecutive rows. 0: that of a BlockCrsMatrix, or the rows for each "
                "entry of a partition, or else found from the pattern."),
      parameter("regroup", ISCHUR_FIELD(regroup), {"auto", "on", "off"},
                "Work on a copy in cells of one size, with the pressure in one place. auto: where the rows "
                "of a reservoir's cells do not lie so already."),
      object("row cells", "Teuchos::Array<int>",
             "For each local row, a number that it shares with the other rows of its cell, on any rank. A "
             "negative one makes the row a cell of its own. It may be an array of long long."),
      object(
          "row kinds", "Teuchos::Array<int>",
          "For each local row, the field of its unknown, from 0. \"pressure index\" then names a field. "
          "The sublist \"ischur: field N\", or as text \"field N: KEY\", holds the keys for field N alone."),
      object("field names", "Teuchos::Array<std::string>",
             "A name for each number of \"row kinds\", for the report and for the sublists."),
      parameter(
          "copy matrix", ISCHUR_FIELD(copyMatrix), {"auto", "on", "off"},
          "Copy a Tpetra matrix, and hold no view of it between calls. auto and off: only if it lies on "
          "a device while the work runs on the host."),
      parameter("partitioner", ISCHUR_FIELD(partitioner), {"auto", "scotch", "zoltan", "connected"},
                "connected: a plain split into connected parts. auto: the first that can run."),
      parameter("subdomains", ISCHUR_FIELD(subdomains), 0, unbounded,
                "Subdomains over all ranks; for the nested methods, leaves. 0: one per rank, and per thread "
                "if they are large."),
      object("partition", "Teuchos::Array<int>",
             "The subdomain of each local cell, from 0. A subdomain that spans ranks is moved to one."),
      parameter("repartition", ISCHUR_FIELD(repartition),
                "Cut the whole matrix anew and work on a moved copy. auto: where it is badly dealt."),
      parameter("weighted cut", ISCHUR_FIELD(weightedCut),
                "Cut along weak couplings, by the values that initialize() finds, and again if they have "
                "changed in kind."),
      parameter("lift hubs", ISCHUR_FIELD(liftHubs),
                "Eliminate last the cells that touch very many others, such as long wells."),
  };
}

}  // namespace iSchur::Details
