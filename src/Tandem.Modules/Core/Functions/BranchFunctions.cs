namespace Tandem.Modules.Core;

/// <summary>Takes back branches that were added and not yet relayed. The Request-URI stays.</summary>
[Module(ModuleAttribute.Core)]
internal static class BranchFunctions
{
    /// <summary>Removes an added branch, counted from 0, if there is one.</summary>
    [Function("remove_branch")]
    public static void Remove(Run run, int index = 0)
    {
        if (index >= 0 && index < run.Branches.Count)
        {
            run.Branches.RemoveAt(index);
        }
    }

    /// <summary>Removes all added branches.</summary>
    [Function("clear_branches")]
    public static void Clear(Run run) => run.Branches.Clear();
}
