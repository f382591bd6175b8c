// Generated crates as a C program sees them. It also compiles as C++.

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "bare.h"
#include "choice.h"
#include "depot.h"
#include "fleet.h"
#include "heap.h"
#include "loose.h"
#include "modes.h"
#include "naming.h"
#include "observer.h"
#include "requirements.h"
#include "sessions.h"

#define IS(error, part, text) \
    ((error).part##_length == strlen(text) && memcmp((error).part, text, strlen(text)) == 0)

static void events_and_steps(void) {
    modes_machine obu;
    modes_error error;
    int64_t value;
    assert(modes_new(&obu, NULL) == MODES_OK);
    assert(modes_fire_change_level(&obu, MODES_LEVEL_L2, NULL) == MODES_OK);
    assert(modes_fire_driver_select_shunting(&obu, &error) == MODES_REFUSED);
    assert(IS(error, owner, "driver_select_shunting") && IS(error, label, "level_without_rbc"));
    assert(modes_step(&obu, &value, NULL) == MODES_OK && value == MODES_NONE);
    assert(modes_fire_driver_isolate(&obu, NULL) == MODES_OK);

    // A null result is refused before the step is taken.
    assert(modes_step(&obu, NULL, &error) == MODES_NULL_POINTER && IS(error, label, "fired"));
    assert(modes_get_mode(&obu, &value, NULL) == MODES_OK && value == MODES_MODE_SB);
    assert(modes_step(&obu, &value, NULL) == MODES_OK && value == MODES_EVENT_SWITCH_TO_ISOLATION);
    assert(modes_get_mode(&obu, &value, NULL) == MODES_OK && value == MODES_MODE_IS);
    assert(modes_check_invariants(&obu, NULL) == MODES_OK);
}

static void misuse(void) {
    static depot_machine zeroed;
    depot_machine depot, before;
    depot_error error;
    int64_t value;
    assert(depot_new(NULL, NULL) == DEPOT_NULL_POINTER);
    assert(depot_fire_post(NULL, 1, NULL) == DEPOT_NULL_POINTER);
    assert(depot_get_count(NULL, &value, NULL) == DEPOT_NULL_POINTER);
    assert(depot_fire_post(&zeroed, 1, NULL) == DEPOT_NOT_INITIALISED);
    assert(depot_get_count(&zeroed, &value, NULL) == DEPOT_NOT_INITIALISED);

    memset(&depot, 0, sizeof depot);
    assert(depot_new(&depot, NULL) == DEPOT_OK && depot_fire_set_gate(&depot, 1, NULL) == DEPOT_OK);
    before = depot;
    const int64_t wrong[] = {-1, 12, 256, INT64_C(1) << 32, INT64_MAX, INT64_MIN};
    for (size_t at = 0; at < sizeof wrong / sizeof *wrong; at++) {
        assert(depot_fire_arrive(&depot, wrong[at], 0, &error) == DEPOT_BAD_ARGUMENT);
        assert(IS(error, label, "wagon"));
        assert(depot_fire_arrive(&depot, 0, wrong[at], NULL) == DEPOT_BAD_ARGUMENT);
        assert(depot_fire_set_gate(&depot, wrong[at], NULL) == DEPOT_BAD_ARGUMENT);
        assert(depot_item_parked(&depot, wrong[at], &value, NULL) == DEPOT_BAD_ARGUMENT);
        assert(depot_fire_shunt(&depot, wrong[at], 0, NULL) == DEPOT_REFUSED);
    }
    assert(depot_fire_set_gate(&depot, 2, NULL) == DEPOT_BAD_ARGUMENT);
    assert(memcmp(&depot, &before, sizeof depot) == 0);
    assert(depot_release(&depot, NULL) == DEPOT_OK);
    assert(depot_release(&depot, NULL) == DEPOT_NOT_INITIALISED);
}

static void values(void) {
    depot_machine depot;
    depot_error error;
    int64_t left, right;
    assert(depot_new(&depot, NULL) == DEPOT_OK && depot_fire_set_gate(&depot, 1, NULL) == DEPOT_OK);
    assert(depot_fire_arrive(&depot, 11, DEPOT_COLOUR_BLUE, NULL) == DEPOT_OK);
    assert(depot_fire_arrive(&depot, 3, DEPOT_COLOUR_RED, NULL) == DEPOT_OK);
    assert(depot_count_links(&depot, &left, NULL) == DEPOT_OK && left == 2);
    assert(depot_item_links(&depot, 1, &left, &right, NULL) == DEPOT_OK);
    assert(left == 11 && right == DEPOT_COLOUR_BLUE);
    assert(depot_item_stock(&depot, 2, &left, &right, NULL) == DEPOT_OK && right == 1);
    assert(depot_fire_shunt(&depot, 7, DEPOT_COLOUR_GREEN, NULL) == DEPOT_OK);
    assert(depot_get_spot(&depot, &left, &right, NULL) == DEPOT_OK);
    assert(left == 7 && right == DEPOT_COLOUR_GREEN);
    assert(depot_item_tracks(&depot, 0, &left, NULL) == DEPOT_OK && left == 14);

    assert(depot_fire_post(&depot, -1, NULL) == DEPOT_OK);
    assert(depot_check_invariants(&depot, &error) == DEPOT_VIOLATED && IS(error, label, "solvent"));
    assert(depot_fire_post(&depot, INT64_MIN, NULL) == DEPOT_OVERFLOW);
    for (int64_t code = 0; code < 4; code++) {
        assert(depot_fire_book(&depot, code, NULL) == (code < 3 ? DEPOT_OK : DEPOT_FULL));
    }
}

static void heap_and_instances(void) {
    loose_machine loose;
    fleet_machine fleet;
    int64_t value;
    assert(loose_new(&loose, NULL) == LOOSE_OK);
    for (int64_t code = 0; code < 100; code++) {
        assert(loose_fire_book(&loose, -code, NULL) == LOOSE_OK);
    }
    assert(loose_item_codes(&loose, 0, &value, NULL) == LOOSE_OK && value == -99);
    assert(loose_release(&loose, NULL) == LOOSE_OK);

    assert(fleet_new(&fleet, NULL) == FLEET_OK);
    assert(fleet_step(&fleet, &value, NULL) == FLEET_AMBIGUOUS);
    assert(fleet_step_duty(&fleet, 1, &value, NULL) == FLEET_OK && value == FLEET_EVENT_DEPART);
    assert(fleet_get_duty_of(&fleet, 0, &value, NULL) == FLEET_OK && value == FLEET_DUTY_IDLE);
    assert(fleet_get_duty_of(&fleet, 1, &value, NULL) == FLEET_OK && value == FLEET_DUTY_BUSY);
    assert(fleet_get_duty_of(&fleet, 2, &value, NULL) == FLEET_BAD_ARGUMENT);
}

static void monitor(void) {
    static requirements_sample sample;
    requirements_monitor monitor;
    requirements_error error;
    int64_t found, time;
    assert(requirements_new(&monitor, 0, NULL, NULL) == REQUIREMENTS_NULL_POINTER);
    sample.warning = 2;
    assert(requirements_new(&monitor, 0, &sample, NULL) == REQUIREMENTS_BAD_ARGUMENT);
    sample.warning = 0;
    sample.ceiling_warning = 4000000, sample.ceiling_sbi = 5500000, sample.ceiling_ebi = 7500000;
    assert(requirements_new(&monitor, 0, &sample, NULL) == REQUIREMENTS_OK);
    assert(requirements_step(&monitor, &sample, NULL) == REQUIREMENTS_OK);
    assert(requirements_first_violation(&monitor, &found, &time, NULL) == REQUIREMENTS_OK);
    assert(found == REQUIREMENTS_NONE);

    sample.since_cycle = 800000;
    assert(requirements_flow(&monitor, 0, &sample, NULL) == REQUIREMENTS_TIME_NOT_LATER);
    assert(requirements_flow(&monitor, 800000, &sample, NULL) == REQUIREMENTS_OK);
    assert(requirements_first_violation(&monitor, &found, &time, NULL) == REQUIREMENTS_OK);
    assert(found == REQUIREMENTS_REQUIREMENT_CYCLE_TIME && time == 500000);
    assert(requirements_violation(&monitor, found, &found, &time, NULL) == REQUIREMENTS_OK && found);
    assert(requirements_violation(&monitor, 99, &found, &time, NULL) == REQUIREMENTS_BAD_ARGUMENT);
    sample.antenna = 1;
    assert(requirements_step(&monitor, &sample, &error) == REQUIREMENTS_FROZEN_CHANGED);
    assert(IS(error, label, "antenna"));
}

int main(void) {
    events_and_steps();
    misuse();
    values();
    heap_and_instances();
    monitor();
    puts("done");
}
