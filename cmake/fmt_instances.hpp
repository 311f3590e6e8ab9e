#pragma once

#include <fmt/core.h>

// The library of fmt 9 holds this instance, but its headers do not say so, and every file that
// logs through spdlog would compile the whole formatter again.
#if FMT_VERSION / 10000 == 9 && !defined(FMT_HEADER_ONLY) && !defined(__clang__)
extern template void fmt::detail::vformat_to<char>(buffer<char>&, string_view, format_args,
                                                   locale_ref);
#endif
