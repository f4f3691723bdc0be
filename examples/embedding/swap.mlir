// The two small tables depend on each other, so they need one lock.
"tally.table"() {table = "left", rows = 16} : () -> ()
"tally.table"() {table = "right", rows = 16} : () -> ()
"tally.table"() {table = "routes", rows = 2000000} : () -> ()

func.func @swap(%row: i32) -> i32 {
  %left = "tally.get"(%row) {table = "left"} : (i32) -> i32
  %right = "tally.get"(%row) {table = "right"} : (i32) -> i32
  "tally.put"(%row, %right) {table = "left"} : (i32, i32) -> ()
  "tally.put"(%row, %left) {table = "right"} : (i32, i32) -> ()
  %route = "tally.get"(%row) {table = "routes"} : (i32) -> i32
  return %route : i32
}
