namespace Tandem.Sip;

/// <summary>The values are Kamailio's method ids, which scripts and the location table show.</summary>
[Flags]
internal enum SipMethod
{
    None = 0,
    Invite = 1 << 0,
    Cancel = 1 << 1,
    Ack = 1 << 2,
    Bye = 1 << 3,
    Info = 1 << 4,
    Register = 1 << 5,
    Subscribe = 1 << 6,
    Notify = 1 << 7,
    Message = 1 << 8,
    Options = 1 << 9,
    Prack = 1 << 10,
    Update = 1 << 11,
    Refer = 1 << 12,
    Publish = 1 << 13,
    Kdmq = 1 << 14,
    Get = 1 << 15,
    Post = 1 << 16,
    Put = 1 << 17,
    Delete = 1 << 18,
    Other = 1 << 19,
}

internal static class SipMethodName
{
    /// <summary>Ignores case, as Kamailio does. An unknown name is <see cref="SipMethod.Other"/>.</summary>
    public static SipMethod Parse(ReadOnlySpan<byte> name)
    {
        if (name.IsEmpty)
        {
            return SipMethod.None;
        }

        SipMethod candidate = ((char)AsciiText.ToLower(name[0]), name.Length) switch
        {
            ('i', 6) => SipMethod.Invite,
            ('c', 6) => SipMethod.Cancel,
            ('a', 3) => SipMethod.Ack,
            ('b', 3) => SipMethod.Bye,
            ('i', 4) => SipMethod.Info,
            ('r', 8) => SipMethod.Register,
            ('s', 9) => SipMethod.Subscribe,
            ('n', 6) => SipMethod.Notify,
            ('m', 7) => SipMethod.Message,
            ('o', 7) => SipMethod.Options,
            ('p', 5) => SipMethod.Prack,
            ('u', 6) => SipMethod.Update,
            ('r', 5) => SipMethod.Refer,
            ('p', 7) => SipMethod.Publish,
            ('k', 4) => SipMethod.Kdmq,
            ('g', 3) => SipMethod.Get,
            ('p', 4) => SipMethod.Post,
            ('p', 3) => SipMethod.Put,
            ('d', 6) => SipMethod.Delete,
            _ => SipMethod.Other,
        };
        return AsciiText.EqualsIgnoreCase(name, candidate.Name()) ? candidate : SipMethod.Other;
    }

    /// <summary>The methods of a comma-separated list, such as the value of Allow.</summary>
    public static SipMethod ParseList(ReadOnlySpan<byte> list)
    {
        SipMethod methods = SipMethod.None;
        foreach (Extent name in new ValueList(list))
        {
            methods |= Parse(name.Of(list));
        }

        return methods;
    }

    /// <summary>Empty unless the value is one known method.</summary>
    public static ReadOnlySpan<byte> Name(this SipMethod method) => method switch
    {
        SipMethod.Invite => "INVITE"u8,
        SipMethod.Cancel => "CANCEL"u8,
        SipMethod.Ack => "ACK"u8,
        SipMethod.Bye => "BYE"u8,
        SipMethod.Info => "INFO"u8,
        SipMethod.Register => "REGISTER"u8,
        SipMethod.Subscribe => "SUBSCRIBE"u8,
        SipMethod.Notify => "NOTIFY"u8,
        SipMethod.Message => "MESSAGE"u8,
        SipMethod.Options => "OPTIONS"u8,
        SipMethod.Prack => "PRACK"u8,
        SipMethod.Update => "UPDATE"u8,
        SipMethod.Refer => "REFER"u8,
        SipMethod.Publish => "PUBLISH"u8,
        SipMethod.Kdmq => "KDMQ"u8,
        SipMethod.Get => "GET"u8,
        SipMethod.Post => "POST"u8,
        SipMethod.Put => "PUT"u8,
        SipMethod.Delete => "DELETE"u8,
        _ => default,
    };
}
