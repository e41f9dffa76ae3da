using System.Globalization;
using System.Security.Authentication;
using Tandem.Sip;

namespace Tandem.Scenarios.Options;

/// <summary>What follows a flag, read as one type or another. A wrong value is refused in the flag's name.</summary>
internal sealed class FlagValue(string flag, string[] words)
{
    private const double MaxMilliseconds = 1e12;

    public string Text => words[0];

    public FlagValue Second => new(flag, words[1..]);

    public int Count => (int)Whole(0, int.MaxValue);

    public ushort Port => (ushort)Whole(0, ushort.MaxValue);

    public bool Truth => Choose(("true", true), ("false", false), ("1", true), ("0", false));

    /// <summary>A time, in milliseconds unless it has a unit.</summary>
    public TimeSpan Milliseconds => Time(1);

    /// <summary>A time, in seconds unless it has a unit.</summary>
    public TimeSpan Seconds => Time(1000);

#pragma warning disable SYSLIB0039, CA5397, CA5398 // A tester asks for an old version to see that it is refused.
    public SslProtocols TlsVersion => Choose(
        ("1.0", SslProtocols.Tls), ("1.1", SslProtocols.Tls11), ("1.2", SslProtocols.Tls12), ("1.3", SslProtocols.Tls13));
#pragma warning restore SYSLIB0039, CA5397, CA5398

    public long Whole(long least, long most)
    {
        bool isHex = Text.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        NumberStyles style = isHex ? NumberStyles.HexNumber : NumberStyles.Integer;
        return long.TryParse(isHex ? Text[2..] : Text, style, null, out long number)
            && number >= least
            && number <= most
            ? number
            : throw Wrong($"a whole number from {least} to {most}");
    }

    public double Number(double most) =>
        double.TryParse(Text, NumberStyles.Float, null, out double number) && number >= 0 && number <= most
            ? number
            : throw Wrong($"a number from 0 to {most:0}");

    public TimeSpan Positive(TimeSpan time) =>
        time >= TimeSpan.FromMilliseconds(1) ? time : throw Wrong("a time of at least 1 ms");

    public T Choose<T>(params (string Name, T Value)[] choices) =>
        Array.FindIndex(choices, choice => choice.Name.Equals(Text, StringComparison.OrdinalIgnoreCase))
            is >= 0 and int at
            ? choices[at].Value
            : throw Wrong("one of " + string.Join(", ", choices.Select(choice => choice.Name)));

    public (Transport, SocketUse) TransportMode()
    {
        string? missing = Text switch
        {
            "s1" or "sn" => "SCTP",
            "c1" or "cn" => "compressed UDP",
            "w1" or "wn" or "x1" or "xn" => "WebSocket",
            _ => null,
        };
        if (missing is not null)
        {
            throw new ScenarioException($"{flag} {Text} is not supported: scenarios are not played over {missing}");
        }

        return Choose(
            ("u1", (Transport.Udp, SocketUse.Shared)),
            ("un", (Transport.Udp, SocketUse.ForEachCall)),
            ("ui", (Transport.Udp, SocketUse.ForEachAddress)),
            ("t1", (Transport.Tcp, SocketUse.Shared)),
            ("tn", (Transport.Tcp, SocketUse.ForEachCall)),
            ("l1", (Transport.Tls, SocketUse.Shared)),
            ("ln", (Transport.Tls, SocketUse.ForEachCall)));
    }

    /// <summary>A list such as <c>all,-bye</c>.</summary>
    public Behaviours BehaviourList()
    {
        Behaviours chosen = Behaviours.None;
        foreach (string item in Text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            Behaviours named = new FlagValue(flag, [item.TrimStart('+', '-')]).Choose(
                ("all", Behaviours.All),
                ("none", Behaviours.None),
                ("bye", Behaviours.Bye),
                ("abortunexp", Behaviours.AbortUnexp),
                ("pingreply", Behaviours.PingReply),
                ("cseq", Behaviours.CSeq));
            chosen = named == Behaviours.None ? named : item[0] == '-' ? chosen & ~named : chosen | named;
        }

        return chosen;
    }

    private TimeSpan Time(double defaultUnit)
    {
        string digits = Text.TrimEnd('m', 's', 'h');
        double unit = Text[digits.Length..] switch
        {
            "" => defaultUnit,
            "ms" => 1,
            "s" => 1000,
            "m" => 60_000,
            "h" => 3_600_000,
            _ => double.NaN,
        };
        return double.TryParse(digits, NumberStyles.Float, null, out double count)
            && count * unit is >= 0 and < MaxMilliseconds
            ? TimeSpan.FromMilliseconds(count * unit)
            : throw Wrong("a time, such as 500ms, 30s, 5m or 1h");
    }

    private ScenarioException Wrong(string wanted) => new($"{flag} takes {wanted}, not '{Text}'");
}
