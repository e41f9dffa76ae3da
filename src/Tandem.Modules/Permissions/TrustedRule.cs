using Tandem.Patterns;

namespace Tandem.Modules.Permissions;

/// <summary>A row of the trusted table.</summary>
/// <param name="Transport">None for any.</param>
/// <param name="Tag">Null if it has none.</param>
internal sealed record TrustedRule(
    Text Source, Transport Transport, TrustedPattern? From, TrustedPattern? RequestUri, Value Tag, long Priority)
{
    /// <summary>Reads a transport's name. <c>any</c> gives None, and what names none gives Other.</summary>
    public static Transport ParseTransport(ReadOnlySpan<byte> name)
    {
        if (AsciiText.EqualsIgnoreCase(name, "any"u8))
        {
            return Transport.None;
        }

        return name.IsEmpty ? Transport.Other : TransportName.Parse(name);
    }

    /// <param name="transport">None for any.</param>
    public bool Matches(Transport transport, ReadOnlySpan<byte> from, ReadOnlySpan<byte> requestUri) =>
        (Transport == Transport.None || transport == Transport.None || Transport == transport)
        && (From?.Compiled.IsMatch(from) ?? true)
        && (RequestUri?.Compiled.IsMatch(requestUri) ?? true);

    public override string ToString()
    {
        string?[] parts =
        [
            $"{Source}",
            Transport == Transport.None ? "any transport" : $"{Transport}".ToLowerInvariant(),
            From is null ? null : $"from {From.Written}",
            RequestUri is null ? null : $"to {RequestUri.Written}",
            Tag.IsNull ? null : $"tag {Tag}",
        ];
        return string.Join(", ", parts.OfType<string>());
    }
}

internal sealed record TrustedPattern(Text Written, Pattern Compiled);
