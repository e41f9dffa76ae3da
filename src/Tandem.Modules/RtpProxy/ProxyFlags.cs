using Tandem.Script.Binding;

namespace Tandem.Modules.RtpProxy;

/// <summary>The letters that the module's functions take, in either case.</summary>
/// <param name="Letters">In lower case, and without the digits of <c>z</c>.</param>
/// <param name="PacketMs">The number after <c>z</c>; empty without one.</param>
internal sealed record ProxyFlags(string Letters, string PacketMs) : IArgument<ProxyFlags>
{
    public const string Known = "123abcefilortwxz";

    public static ProxyFlags None { get; } = new("", "");

    /// <summary>Kamailio starts with unknown letters, and fails the call that has them.</summary>
    public bool AreKnown => Letters.All(Known.Contains);

    /// <summary>The address in the SDP counts, and not the message's source.</summary>
    public bool TrustsSdp => Has('r') || Has('a');

    /// <summary>What the letters add to an update or a look-up, in their order.</summary>
    public string Modifiers => string.Concat(Letters.Select(letter => letter switch
    {
        'a' => "A",
        'i' => "I",
        'e' => "E",
        'w' => "S",
        _ => "",
    }));

    public static Parsed<ProxyFlags> Parse(Text text, Scope scope)
    {
        string letters = text.ToString().ToLowerInvariant().Replace(" ", "", StringComparison.Ordinal);
        int digitsAt = letters.IndexOf('z', StringComparison.Ordinal) + 1;
        string packetMs = digitsAt > 0 ? string.Concat(letters[digitsAt..].TakeWhile(char.IsAsciiDigit)) : "";
        letters = letters.Remove(digitsAt, packetMs.Length);
        return new ProxyFlags(letters, packetMs);
    }

    public bool Has(char letter) => Letters.Contains(letter, StringComparison.Ordinal);
}
