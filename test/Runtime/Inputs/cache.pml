/* The protocol of lib/Runtime/common/vela_cache.h for an object without a block
 * lock. Each statement is one memory command. An element is two words that are
 * copied one at a time: its own number, and a counter.
 *
 * Defining NO_CHECK, NO_WRITER_LOCK or NO_CLAIM leaves that part out. */

#define ELEMENTS 2
#define SLOT_OF(ticket) (((ticket) >> 1) % SLOTS)

byte entry[ELEMENTS];
byte header[SLOTS], tag[SLOTS];
byte stored_count[ELEMENTS];
byte slot_name[SLOTS], slot_count[SLOTS];

/* Not part of the protocol: what each counter should be. */
byte written[ELEMENTS];

inline choose(number, limit) {
  if
  :: number = 0
  :: limit > 1 -> number = 1
  fi
}

inline set_low_bit(word, old) { d_step { old = word; word = word | 1 } }
inline clear_low_bit(word) { word = word & 254 }

proctype reader() {
  byte element, ticket, name, count, least;
  atomic { choose(element, ELEMENTS); least = written[element] }
again:
  ticket = entry[element] & 254;
  if
  :: ticket == 0 -> d_step { name = element; count = stored_count[element] }
  :: else ->
    name = slot_name[SLOT_OF(ticket)];
    count = slot_count[SLOT_OF(ticket)];
#ifndef NO_CHECK
    if
    :: (header[SLOT_OF(ticket)] & 254) != ticket -> goto again
    :: else
    fi
#endif
  fi;
  assert(name == element && least <= count && count <= written[element])
}

proctype writer() {
  byte element, ticket;
  choose(element, ELEMENTS);
#ifdef NO_WRITER_LOCK
  ticket = entry[element] & 254;
#else
  atomic { (entry[element] & 1) == 0 -> set_low_bit(entry[element], ticket) }
#endif
  d_step {
    written[element]++;
    if
    :: ticket == 0 -> stored_count[element]++
    :: else -> slot_count[SLOT_OF(ticket)]++
    fi
  }
#ifndef NO_WRITER_LOCK
  clear_low_bit(entry[element])
#endif
}

proctype promoter(byte turns) {
  byte element, slot, old, own, victim, theirs;
  do
  :: turns == 0 -> break
  :: else ->
    d_step { turns--; old = 0; own = 0; victim = 0; theirs = 0 }
    atomic { choose(element, ELEMENTS); choose(slot, SLOTS) }
#ifdef NO_CLAIM
    old = header[slot] & 254;
#else
    set_low_bit(header[slot], old);
#endif
    if
    :: old & 1
    :: else ->
      set_low_bit(entry[element], own);
      if
      :: own == 0 && old != 0 ->
        victim = tag[slot];
        set_low_bit(entry[victim], theirs);
        if
        :: theirs == old ->
          stored_count[victim] = slot_count[slot];
          entry[victim] = 0
        :: theirs != old && (theirs & 1) == 0 -> clear_low_bit(entry[victim])
        :: else
        fi
      :: else
      fi;
      if
      :: own == 0 && (theirs & 1) == 0 ->
        d_step { header[slot] = 1; tag[slot] = element }
        slot_name[slot] = element;
        slot_count[slot] = stored_count[element];
        header[slot] = (old == 0 -> slot << 1 : old) + 2 * SLOTS;
        entry[element] = (old == 0 -> slot << 1 : old) + 2 * SLOTS
      :: else ->
        if
        :: (own & 1) == 0 -> clear_low_bit(entry[element])
        :: else
        fi;
        clear_low_bit(header[slot])
      fi
    fi
  od
}

init {
  byte element;
  atomic {
    run reader();
    for (element : 1 .. WRITERS) { run writer() }
    run promoter(2);
    run promoter(1)
  }
  _nr_pr == 1;
  for (element : 0 .. ELEMENTS - 1) {
    assert((entry[element] & 1) == 0);
    assert(written[element] ==
           (entry[element] == 0 -> stored_count[element] : slot_count[SLOT_OF(entry[element])]))
  }
}
