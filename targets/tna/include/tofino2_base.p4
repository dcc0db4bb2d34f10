// Intel splits t2na.p4 into three files, which some programs name. Each stands for the whole here.
#include <t2na.p4>
