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
    from and stored to.

    ```mlir
    %options = packet.scratch : !packet.scratch<40>
    ```
  }];
  let results = (outs Res<Packet_ScratchType, "",
                          [MemAlloc<Packet_Bytes>]>:$result);
  let assemblyFormat = "attr-dict `:` qualified(type($result))";
  let hasVerifier = 1;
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

def Packet_TimeOp : Packet_QueryOp<"time", I64> {
  let summary = "when the packet arrived, in nanoseconds";
  let description = [{
    A capture's timestamp when a capture is run, and the card's clock on a card.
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
