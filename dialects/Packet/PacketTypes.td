#ifndef VELA_PACKET_TYPES_TD
#define VELA_PACKET_TYPES_TD

include "mlir/IR/AttrTypeBase.td"

def Packet_Dialect : Dialect {
  let name = "packet";
  let cppNamespace = "::vela::packet";
  let summary = "What belongs to one packet";
  let description = [{
    A network function is a *handler*: the module's one `func.func` that takes a
    `!packet.frame`. It returns a verdict (0 aborted, 1 drop, 2 pass, 3 tx,
    4 redirect, as in XDP) and the port to send on.

    ```mlir
    func.func @reflect(%frame: !packet.frame) -> (i32, i32) {
      %tx = arith.constant 3 : i32
      %port = packet.ingress_port %frame
      return %tx, %port : i32, i32
    }
    ```

    Two more verdicts serve switch programs. 5 runs the handler again on the frame
    as it is now, up to 256 times. 6 says that copies made by `packet.fork` take
    the packet's place.

    An access outside a buffer is a fault, as in the `state` dialect.
  }];
  let useDefaultTypePrinterParser = 1;
  let hasConstantMaterializer = 1;
  let dependentDialects = ["::mlir::arith::ArithDialect"];
}

def Packet_FrameType : TypeDef<Packet_Dialect, "Frame"> {
  let mnemonic = "frame";
  let summary = "the packet being handled";
  let description = [{ Its bytes, from the Ethernet header on. }];
}

def Packet_ScratchType : TypeDef<Packet_Dialect, "Scratch"> {
  let mnemonic = "scratch";
  let summary = "bytes that last as long as the packet";
  let description = [{ See `packet.scratch`. }];
  let parameters = (ins "uint32_t":$bytes);
  let assemblyFormat = "`<` $bytes `>`";
}

#endif // VELA_PACKET_TYPES_TD
