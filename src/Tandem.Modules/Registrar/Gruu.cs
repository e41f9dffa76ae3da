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

    /// <summary>False if the user part is not that of a temporary GRUU.</summary>
    public static bool TrySplitTemporary(Text user, out Text ruid, out uint hash)
    {
        int dash = user.Span.LastIndexOf((byte)'-');
        ruid = user[..Math.Max(dash, 0)];
        return Hex.TryParse(user.Span[(dash + 1)..], out hash) && dash > 0;
    }

    /// <summary>Fills the run's list with the binding of a temporary GRUU. False if there is none.</summary>
    public static async ValueTask<bool> ReadTemporaryAsync(
        Run run, BindingStore store, LocationTable table, Text ruid, uint hash)
    {
        List<Binding> bindings = run.State<RegistrarState>().Bindings;

        // The hash is of this process's secret. A GRUU from before a restart, or from another server, needs the rows.
        if (table.Find(hash, ruid.Span) is { } known)
        {
            bindings.Add(known);
        }
        else if (await store.FindOwnerAsync(run, table, ruid, bindings) is { } aor && !store.IsUncached)
        {
            table.Read(aor.Span, bindings);
        }

        bindings.RemoveAll(binding => binding.Ruid != ruid || binding.Instance.IsEmpty);
        return bindings.Count > 0;
    }

    private static ReadOnlySpan<byte> BareInstance(Binding binding) =>
        binding.Instance.Span is [(byte)'<', .. var inner, (byte)'>'] ? inner : binding.Instance.Span;
}
