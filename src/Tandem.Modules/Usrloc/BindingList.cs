using System.Runtime.InteropServices;

namespace Tandem.Modules.Usrloc;

/// <summary>What makes a Contact the same as a stored one. The values are those of <c>matching_mode</c>.</summary>
internal enum MatchingMode
{
    Contact,
    ContactAndCallId,
    ContactAndPath,
    CallId,
}

/// <summary>Finding and ordering among the bindings of one address of record.</summary>
internal static class BindingList
{
    /// <param name="near">Its place in an earlier or later form of the list, around which it is sought first.</param>
    public static int IndexOfRuid(this List<Binding> bindings, ReadOnlySpan<byte> ruid, int near = 0)
    {
        for (int step = 0; step < bindings.Count; step++)
        {
            int i = (Math.Max(near - 1, 0) + step) % bindings.Count;
            if (bindings[i].Ruid.Span.SequenceEqual(ruid))
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>The binding that a Contact would refresh, or -1.</summary>
    public static int IndexOfMatch(this List<Binding> bindings, in BindingTexts contact, uint regId, MatchingMode mode)
    {
        ReadOnlySpan<Binding> all = CollectionsMarshal.AsSpan(bindings);
        for (int i = 0; i < all.Length; i++)
        {
            // RFC 5626 6: an instance and its reg-id name the binding, wherever the phone now is.
            bool matches = contact.Instance.IsEmpty
                ? Matches(all[i], contact, mode)
                : all[i].RegId == regId && all[i].Instance.Span.SequenceEqual(contact.Instance);
            if (matches)
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>Adds a binding, or with an index replaces one, keeping the best q or the newest first.</summary>
    public static void Put(this List<Binding> bindings, int index, in Binding binding, bool newestFirst)
    {
        if (index >= 0 && !newestFirst && bindings[index].Q == binding.Q)
        {
            bindings[index] = binding;
            return;
        }

        if (index >= 0)
        {
            bindings.RemoveAt(index);
        }

        int place = 0;
        while (!newestFirst && place < bindings.Count && bindings[place].Q.Thousandths >= binding.Q.Thousandths)
        {
            place++;
        }

        bindings.Insert(place, binding);
    }

    /// <summary>Adds a binding that was read from a row. Rows come in any order, and may come twice.</summary>
    public static void PutRead(this List<Binding> bindings, in Binding binding, bool newestFirst)
    {
        if (bindings.IndexOfRuid(binding.Ruid.Span) >= 0)
        {
            return;
        }

        bindings.Put(-1, binding, newestFirst);
        for (int i = 1; newestFirst && i < bindings.Count && bindings[i].ModifiedAt > binding.ModifiedAt; i++)
        {
            (bindings[i - 1], bindings[i]) = (bindings[i], bindings[i - 1]);
        }
    }

    private static bool Matches(in Binding binding, in BindingTexts contact, MatchingMode mode)
    {
        if (mode != MatchingMode.CallId && !binding.Uri.Span.SequenceEqual(contact.Uri))
        {
            return false;
        }

        return mode switch
        {
            MatchingMode.Contact => true,
            MatchingMode.ContactAndPath => contact.Path.IsEmpty || binding.Path.Span.SequenceEqual(contact.Path),
            _ => binding.CallId.Span.SequenceEqual(contact.CallId),
        };
    }
}
