package record

var Decode = decodeRecord
