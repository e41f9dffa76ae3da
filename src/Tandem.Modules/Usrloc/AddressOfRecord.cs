namespace Tandem.Modules.Usrloc;

/// <summary>The key of a location table: <c>user</c>, or with <c>use_domain</c>, <c>user@domain</c>.</summary>
internal static class AddressOfRecord
{
    public const int MaxLength = 256;

    /// <summary>Puts the key in its one form (RFC 3261 10.3), in place.</summary>
    /// <param name="userLength">The rest is the domain, whose case never counts.</param>
    public static void FoldCase(Span<byte> aor, int userLength, UsrlocModule usrloc)
    {
        foreach (ref byte letter in aor[(usrloc.IsCaseSensitive ? userLength : 0)..])
        {
            letter = AsciiText.ToLower(letter);
        }
    }

    /// <summary>Writes the key as a URI. It is stored unescaped, so it may hold any byte.</summary>
    /// <param name="domain">For a key that has none.</param>
    public static void WriteUri(ReadOnlySpan<byte> aor, bool hasDomain, ReadOnlySpan<byte> domain, MessageWriter writer)
    {
        int at = aor.LastIndexOf((byte)'@');
        ReadOnlySpan<byte> user = hasDomain ? aor[..Math.Max(at, 0)] : aor;
        writer.Write("sip:"u8);
        if (!user.IsEmpty)
        {
            Percent.EscapeUser(user, writer);
            writer.Write('@');
        }

        writer.Write(hasDomain ? aor[(at + 1)..] : domain);
    }
}
