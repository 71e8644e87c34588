/* The path that plugins include, also from a checkout. */
#include "../plugin.h"
