namespace Tandem.Modules.Ctl;

/// <summary>
/// kamcmd's wire format, as seen between kamcmd and Kamailio. Numbers are big-endian.
/// <code>
/// packet: A1 | kind:4 (length's bytes - 1):2 (cookie's bytes - 1):2 | length | cookie | records
/// record: 0 size:3 type:4 | value            a value of up to seven bytes
///         1 (size's bytes):3 type:4 | size | value
/// </code>
/// A string ends in a zero byte. A struct or an array opens with an empty record, and closes with an empty one of
/// the second form. A struct's member is a name and then a value.
/// </summary>
internal static class Binrpc
{
    public const byte Magic = 0xA1;
    public const byte LongForm = 0x80;
    public const int MaxShortSize = 7;

    /// <summary>A real number travels as a whole number of thousandths.</summary>
    public const double RealScale = 1000;
}

internal enum PacketKind
{
    Request = 0,
    Reply = 1,
    Fault = 3,
}

internal enum RecordType
{
    Integer = 0,
    String = 1,
    Real = 2,
    Struct = 3,
    Array = 4,
    Name = 5,
    Bytes = 6,
}
