//go:build helib

// The shim is one translation unit, since HElib's headers take longer to
// compile than any of its parts.

// First, so that another HElib is refused in words before any other error.
#include "release.hpp"

#include "bgv_compute.hpp"
#include "bgv_keys.hpp"
#include "bgv_load.hpp"
#include "bgv_save.hpp"
#include "bgv_switch.hpp"
#include "ring_client.hpp"
#include "ring_product.hpp"
#include "ring_server.hpp"
#include "roots.hpp"
#include "silence.hpp"
