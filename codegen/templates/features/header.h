// The C interface of the crate `{{ krate }}`, with its feature `c`. To get a library, invoke
// `{{ krate }}::export_c!()` in a `staticlib` crate.
//
// Every value is an int64_t: a boolean is 0 or 1, an element its number, and a pair two values.
// A null pointer or a number that stands for nothing is refused; only `error` may be null.
// A call that does not return {{ upper }}_OK has changed nothing but `*error`.
// No two pointers in a call may overlap.
{%- if !left_out.is_empty() %}
//
// Left out, as C has no type for them:
{%- for line in left_out %}
//   {{ line }}
{%- endfor %}
{%- endif %}
{%- if has_namesake %}

// With `-I`, this file hides the system's <{{ krate }}.h>, so it includes that.
#ifdef __has_include_next
#pragma GCC system_header
#if __has_include_next(<{{ krate }}.h>)
#include_next <{{ krate }}.h>
#endif
#endif
{%- endif %}

#ifndef EVBGEN_{{ upper }}_H
#define EVBGEN_{{ upper }}_H

#include <stdalign.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef int32_t {{ prefix }}_status;

enum {
    {{ upper }}_OK = 0,
    {{ upper }}_NULL_POINTER = -1,
    {{ upper }}_BAD_ARGUMENT = -2,
    {{ upper }}_NOT_INITIALISED = -3,
    // The errors of the Rust crate.
{%- for (name, value) in errors %}
    {{ name }} = {{ value }},
{%- endfor %}
};

// No state, no event, or no requirement.
enum { {{ upper }}_NONE = -1 };
{% for group in groups %}
// {{ group.about }}
enum {
{%- for (name, value) in group.constants %}
    {{ name }} = {{ value }},
{%- endfor %}
};
{% endfor %}
// Where a call failed. The strings are static UTF-8, and do not end in a NUL.
typedef struct {
    const char *owner;
    size_t owner_length;
    const char *label;
    size_t label_length;
} {{ prefix }}_error;

// {{ copying }}
typedef struct {
    alignas({{ alignment }}) uint64_t opaque[{{ words }}];
} {{ prefix }}_{{ noun }};
{% if !sample.is_empty() %}
// The value of every variable at one moment. A real value is in millionths.
typedef struct {
{%- for field in sample %}
    int64_t {{ field }};
{%- endfor %}
} {{ prefix }}_sample;
{% endif %}
{%- for (about, declaration) in functions %}
// {{ about }}
{{ prefix }}_status {{ declaration }};
{% endfor %}
#ifdef __cplusplus
}
#endif

#endif
