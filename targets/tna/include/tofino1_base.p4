// Intel splits tna.p4 into three files, which some programs name. Each stands for the whole here.
#include <tna.p4>
