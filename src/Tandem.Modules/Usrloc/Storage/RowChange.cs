namespace Tandem.Modules.Usrloc;

/// <summary>A binding whose row is to be written or deleted.</summary>
/// <param name="MayHaveRow">False if it is known never to have been written.</param>
/// <param name="SharesContact">Whether another binding of its user has the same URI.</param>
internal readonly record struct RowChange(Binding Binding, bool IsRemoval, bool MayHaveRow, bool SharesContact = false)
{
    /// <summary>The change that makes a binding's row agree with its user's bindings as they now are.</summary>
    public static RowChange Toward(List<Binding> current, in Binding binding, bool mayHaveRow)
    {
        int index = current.IndexOfRuid(binding.Ruid.Span);
        Binding subject = index < 0 ? binding : current[index];
        bool isShared = current.Count > (index < 0 ? 0 : 1)
            && current.Exists(other => other.Uri == subject.Uri && other.Ruid != subject.Ruid);
        return new RowChange(subject, IsRemoval: index < 0, mayHaveRow, isShared);
    }

    public static List<RowChange> Between(List<Binding> before, List<Binding> after)
    {
        List<RowChange> changes = [];
        for (int i = 0; i < before.Count; i++)
        {
            if (!before[i].IsMemoryOnly && after.IndexOfRuid(before[i].Ruid.Span, near: i) < 0)
            {
                changes.Add(Toward(after, before[i], mayHaveRow: true));
            }
        }

        for (int i = 0; i < after.Count; i++)
        {
            int old = before.IndexOfRuid(after[i].Ruid.Span, near: i);
            if (!after[i].IsMemoryOnly && (old < 0 || !before[old].HasSameRow(after[i])))
            {
                changes.Add(Toward(after, after[i], mayHaveRow: old >= 0));
            }
        }

        return changes;
    }
}
