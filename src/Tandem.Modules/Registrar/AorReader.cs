using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>Makes an address of record of a URI (RFC 3261 10.3, step 5).</summary>
internal static class AorReader
{
    /// <summary>For a URI that the script gave. Logs a refusal.</summary>
    public static bool TryRead(Run run, Text uri, RegistrarSettings settings, MessageWriter aor)
    {
        RegisterError? error = Read(uri.Span, settings, aor);
        if (error is not null)
        {
            run.Error($"`{uri}` is not an address of record: {error.Explanation}");
        }

        return error is null;
    }

    /// <summary>Replaces what the writer holds. Null if all is well.</summary>
    public static RegisterError? Read(ReadOnlySpan<byte> uri, RegistrarSettings settings, MessageWriter aor) =>
        SipUri.TryParse(uri, out SipUri parts) ? Read(uri, parts, settings, aor) : RegisterError.BadAor;

    public static RegisterError? Read(
        ReadOnlySpan<byte> uri, in SipUri parts, RegistrarSettings settings, MessageWriter aor)
    {
        aor.Clear();
        ReadOnlySpan<byte> user = settings.Core.Interpret(parts).Subscriber.Of(uri);
        if (!Percent.TryUnescape(user, aor) || aor.Written.ContainsAny((byte)'\r', (byte)'\n'))
        {
            return RegisterError.BadAor;
        }

        int userLength = aor.Length;
        if (settings.Usrloc.UsesDomain)
        {
            ReadOnlySpan<byte> host = parts.Host.Of(uri);
            ReadOnlySpan<byte> prefix = settings.RealmPrefix.Span;
            aor.Write(userLength > 0 ? "@"u8 : default);
            bool hasPrefix = host.Length > prefix.Length && AsciiText.StartsWithIgnoreCase(host, prefix);
            aor.Write(hasPrefix ? host[prefix.Length..] : host);
        }

        int length = aor.Length;
        if (length > AddressOfRecord.MaxLength)
        {
            return RegisterError.LongAor;
        }

        Span<byte> key = stackalloc byte[length];
        aor.Written.CopyTo(key);
        AddressOfRecord.FoldCase(key, userLength, settings.Usrloc);
        aor.Clear();
        aor.Write(key);
        return null;
    }
}
