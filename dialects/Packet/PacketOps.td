#ifndef VELA_PACKET_OPS_TD
#define VELA_PACKET_OPS_TD

include "Packet/PacketTypes.td"
include "State/StateInterfaces.td"
include "mlir/Interfaces/InferTypeOpInterface.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

class Packet_Op<string mnemonic, list<Trait> traits = []>
    : Op<Packet_Dialect, mnemonic, traits>;

def Packet_Bytes : Resource<"::vela::packet::BytesResource">;
def Packet_Bounds : Resource<"::vela::packet::BoundsResource">;
defvar Packet_Buffer = AnyTypeOf<[Packet_FrameType, Packet_ScratchType]>;
defvar Packet_Word = AnyTypeOf<[I8, I16, I32, I64]>;

def Packet_LoadOp : Packet_Op<"load",
    [DeclareOpInterfaceMethods<BufferAccessOpInterface>]> {
  let summary = "reads bytes of the frame or of scratch";
  let description = [{
    The offset is in bytes and need not be aligned. The first byte is the least
    significant; `packet.byte_swap` turns the result into a network-order field.

    ```mlir
    %type = packet.load %frame[%twelve] : !packet.frame -> i16
    ```
  }];
  let arguments = (ins Arg<Packet_Buffer, "", [MemRead<Packet_Bytes>]>:$buffer,
                       I32:$offset);
  let results = (outs Packet_Word:$result);
  let assemblyFormat = [{
    $buffer `[` $offset `]` attr-dict `:` type($buffer) `->` type($result)
  }];
}

def Packet_StoreOp : Packet_Op<"store",
    [DeclareOpInterfaceMethods<BufferAccessOpInterface>]> {
  let summary = "writes bytes of the frame or of scratch";
  let description = [{
    ```mlir
    packet.store %frame[%twelve], %type : !packet.frame, i16
    ```
  }];
  let arguments = (ins Arg<Packet_Buffer, "", [MemWrite<Packet_Bytes>]>:$buffer,
                       I32:$offset, Packet_Word:$value);
  let assemblyFormat = [{
    $buffer `[` $offset `]` `,` $value attr-dict `:` type($buffer) `,`
    type($value)
  }];
}

def Packet_ScratchOp : Packet_Op<"scratch"> {
  let summary = "makes a zeroed buffer";
  let description = [{
    Holds locals that are indexed at run time. The result may only be loaded
    from and stored to. One buffer may be `carried`: it is zeroed only for a new
    packet, and keeps its contents when the handler runs again and in copies.

    ```mlir
    %options = packet.scratch : !packet.scratch<40>
    ```
  }];
  let arguments = (ins UnitAttr:$carried);
  let results = (outs Res<Packet_ScratchType, "",
                          [MemAlloc<Packet_Bytes>]>:$result);
  let assemblyFormat = "(`carried` $carried^)? attr-dict `:` qualified(type($result))";
  let hasVerifier = 1;
}

def Packet_ClearOp : Packet_Op<"clear"> {
  let summary = "zeroes scratch again";
  let description = [{
    It takes the place of a `packet.scratch` that has moved out of a loop.

    ```mlir
    packet.clear %options : !packet.scratch<40>
    ```
  }];
  let arguments = (ins Arg<Packet_ScratchType, "",
                           [MemWrite<Packet_Bytes>]>:$buffer);
  let assemblyFormat = "$buffer attr-dict `:` qualified(type($buffer))";
}

class Packet_QueryOp<string mnemonic, Type type, list<Trait> traits = [Pure],
                     list<OpVariableDecorator> effects = []>
    : Packet_Op<mnemonic, traits> {
  let arguments = (ins Arg<Packet_FrameType, "", effects>:$frame);
  let results = (outs type:$result);
  let assemblyFormat = "$frame attr-dict";
}

def Packet_LengthOp
    : Packet_QueryOp<"length", I32, [], [MemRead<Packet_Bounds>]> {
  let summary = "the frame's length in bytes";
  let description = [{ `%length = packet.length %frame` }];
}

def Packet_IngressPortOp : Packet_QueryOp<"ingress_port", I32> {
  let summary = "the port that the packet arrived on";
  let description = [{ Ports count from 0. }];
}

def Packet_Clock : Resource<"::vela::ClockResource">;

def Packet_TimeOp : Packet_QueryOp<"time", I64,
    [MemoryEffects<[MemRead<Packet_Clock>]>]> {
  let summary = "reads the clock, in nanoseconds";
  let description = [{
    On a card it reads the card's clock. When a capture is run it gives the
    packet's timestamp, or the latest time read so far if that is later. A
    reading that is stored in state, or compared with a stored one, is taken
    under the lock of that state.

    ```mlir
    %now = packet.time %frame
    ```
  }];
}

class Packet_AdjustOp<string mnemonic> : Packet_Op<mnemonic> {
  let arguments = (ins
      Arg<Packet_FrameType, "", [MemRead<Packet_Bounds>,
          MemWrite<Packet_Bounds>, MemWrite<Packet_Bytes>]>:$frame,
      I32:$delta);
  let results = (outs I1:$succeeded);
  let assemblyFormat = "$frame `,` $delta attr-dict";
}

def Packet_AdjustHeadOp : Packet_AdjustOp<"adjust_head"> {
  let summary = "moves the start of the frame";
  let description = [{
    A negative `delta` grows the frame. Offsets count from the new start. Bytes
    that were never part of the frame are zero. It fails, and changes nothing,
    if the start would pass the end or lie more than 216 bytes before where it
    was on arrival, which is the room that the kernel gives.
  }];
}

def Packet_AdjustTailOp : Packet_AdjustOp<"adjust_tail"> {
  let summary = "moves the end of the frame";
  let description = [{
    A positive `delta` appends zeros. It fails, and changes nothing, if the end
    would pass the start, or grow to more than 3520 bytes after where the frame
    started on arrival, which is the room that the kernel gives.
  }];
}

def Packet_Outside : Resource<"::vela::packet::OutsideResource">;

def Packet_RandomOp : Packet_QueryOp<"random", I32,
    [MemoryEffects<[MemWrite<Packet_Outside>]>]> {
  let summary = "a pseudo-random number";
  let description = [{
    Each thread has a sequence of its own, which is the same in every run.
  }];
}

def Packet_ForkOp : Packet_Op<"fork", [MemoryEffects<[MemRead<Packet_Bytes>,
                                                     MemWrite<Packet_Outside>]>]> {
  let summary = "copies the packet";
  let description = [{
    The copy has the frame and the carried scratch as they are now, and gets a
    run of the handler of its own once this one is over.
  }];
  let arguments = (ins Packet_FrameType:$frame);
  let assemblyFormat = "$frame attr-dict";
}

def Packet_EventOp
    : Packet_Op<"event", [MemoryEffects<[MemWrite<Packet_Outside>]>]> {
  let summary = "marks something that the report should count";
  let description = [{
    It does nothing else. The text completes "x% of packets ...".

    ```mlir
    packet.event "go to the host for bpf_fib_lookup"
    ```
  }];
  let arguments = (ins StrAttr:$text);
  let assemblyFormat = "$text attr-dict";
}

def Packet_WorkOp
    : Packet_Op<"work", [MemoryEffects<[MemWrite<Packet_Outside>]>]> {
  let summary = "stands for the machine code of a program that runs as it is";
  let description = [{
    It does nothing, but says how many operations of each class the card
    executes here. In a function that has any, no other op is charged for.

    ```mlir
    packet.work {packet_read = 1, simple = 5}
    ```
  }];
  let arguments = (ins DictionaryAttr:$counts);
  let assemblyFormat = "$counts attr-dict";
  let hasVerifier = 1;
}

def Packet_CrcOp : Packet_Op<"crc", [Pure]> {
  let summary = "adds a byte to a cyclic redundancy check";
  let description = [{
    Bits are taken least significant first, and the polynomial is written so too.

    ```mlir
    %next = packet.crc %remainder, %byte polynomial 0xedb88320
    ```
  }];
  let arguments = (ins I32:$remainder, I8:$byte, I32Attr:$polynomial);
  let results = (outs I32:$result);
  let assemblyFormat = "$remainder `,` $byte `polynomial` $polynomial attr-dict";
}

def Packet_ByteSwapOp
    : Packet_Op<"byte_swap", [Pure, SameOperandsAndResultType]> {
  let summary = "reverses the bytes of an integer";
  let description = [{ `%host = packet.byte_swap %network : i16` }];
  let arguments = (ins Packet_Word:$value);
  let results = (outs Packet_Word:$result);
  let assemblyFormat = "$value attr-dict `:` type($value)";
  let hasFolder = 1;
}

#endif // VELA_PACKET_OPS_TD
