using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>
/// The addresses of one phone among a user's (RFC 5627). The public one is the user's with the instance; the
/// temporary one is <c>ruid-hash</c>, where the hash of the address of record finds the binding without naming it.
/// </summary>
internal static class Gruu
{
    private const int HashDigits = 8;

    /// <summary>Writes both as Contact parameters.</summary>
    /// <param name="domain">For an address of record that has none.</param>
    public static void Write(
        in Binding binding, LocationTable table, bool hasDomain, ReadOnlySpan<byte> domain, MessageWriter writer)
    {
        ReadOnlySpan<byte> aor = binding.Aor.Span;
        writer.Write(";pub-gruu=\""u8);
        AddressOfRecord.WriteUri(aor, hasDomain, domain, writer);
        writer.Write(";gr="u8);
        Percent.EscapeParameter(BareInstance(binding), writer);
        writer.Write("\";temp-gruu=\"sip:"u8);
        writer.Write(binding.Ruid.Span);
        writer.Write('-');
        Hex.Write(table.Hash(aor), HashDigits, writer);
        writer.Write('@');
        writer.Write(hasDomain ? aor[(aor.LastIndexOf((byte)'@') + 1)..] : domain);
        writer.Write(";gr\""u8);
    }

    /// <summary>Leaves in the list only the bindings of the instance that a public GRUU names.</summary>
    public static void KeepInstance(List<Binding> bindings, ReadOnlySpan<byte> gr, MessageWriter scratch)
    {
        scratch.Clear();
        ReadOnlySpan<byte> instance = Percent.TryUnescape(gr, scratch) ? scratch.Written : gr;
        for (int i = bindings.Count - 1; i >= 0; i--)
        {
            if (!BareInstance(bindings[i]).SequenceEqual(instance))
            {
                bindings.RemoveAt(i);
            }
        }
    }

    /// <summary>
    /// Fills the list with the binding of a temporary GRUU, if any. False if the user part is not one.
    /// </summary>
    public static bool TryReadTemporary(LocationTable table, ReadOnlySpan<byte> user, List<Binding> bindings)
    {
        bindings.Clear();
        int dash = user.LastIndexOf((byte)'-');
        if (dash <= 0 || !Hex.TryParse(user[(dash + 1)..], out uint hash))
        {
            return false;
        }

        if (table.Find(hash, user[..dash]) is { Instance.IsEmpty: false } binding)
        {
            bindings.Add(binding);
        }

        return true;
    }

    private static ReadOnlySpan<byte> BareInstance(Binding binding) =>
        binding.Instance.Span is [(byte)'<', .. var inner, (byte)'>'] ? inner : binding.Instance.Span;
}
