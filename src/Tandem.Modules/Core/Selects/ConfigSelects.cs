using Tandem.Patterns;
using Tandem.Script.Binding;
using Tandem.Script.Operands;

namespace Tandem.Modules.Core;

/// <summary>
/// Reads the parameters that can change at run time, and picks among the instances of a group of them.
/// </summary>
[Module(ModuleAttribute.Core)]
internal static class ConfigSelects
{
    /// <summary>A parameter as it now is: <c>@cfg_get.group.name</c>.</summary>
    [Select("cfg_get")]
    public static Parsed<Operand> Get(SelectSite site)
    {
        if (site.Steps is not [_, { Name: { } group }, { Name: { } name }])
        {
            return site.Unknown with { Help = "write it as `@cfg_get.group.name`" };
        }

        RuntimeParameters parameters = site.Scope.Parameters;
        if (parameters.Find(group, name) is not { } common)
        {
            string? nearest =
                Suggestion.Nearest($"{group}.{name}", parameters.All.Select(known => $"{known.Group}.{known.Name}"));
            return new Refusal(
                $"there is no parameter `{group}.{name}`",
                nearest is null ? $"declare it above the routes: `{group}.{name} = 0`" : $"did you mean `{nearest}`?");
        }

        return new Select(
            run => ((Selected(run, group) is { } id ? parameters.Find(group, name, id) : null) ?? common).Get(),
            Select.Whole);
    }

    /// <summary>The number of the instance that is selected in a group: <c>@cfg_selected.group</c>.</summary>
    [Select("cfg_selected")]
    public static Parsed<Operand> SelectedInstance(SelectSite site) => site.Steps is [_, { Name: { } group }]
        ? new Select(run => Selected(run, group) ?? Value.Null, Select.Whole)
        : site.Unknown;

    /// <summary>Lets the rest of this run read a group's values from one of its instances.</summary>
    [Function("cfg_select")]
    public static bool SelectInstance(Run run, string group, int id)
    {
        if (!run.Program.Scope.Parameters.InstancesOf(group).Contains(id))
        {
            run.Error($"there is no instance {group}[{id}]");
            return false;
        }

        run.State<Selection>().Instances[group] = id;
        return true;
    }

    /// <summary>Goes back to a group's common values.</summary>
    [Function("cfg_reset")]
    public static void Reset(Run run, string group) => run.State<Selection>().Instances.Remove(group);

    private static int? Selected(Run run, string group) =>
        run.State<Selection>().Instances.TryGetValue(group, out int id) ? id : null;

    private sealed class Selection : RunState
    {
        public Dictionary<string, int> Instances { get; } = [];

        public override void Reset() => Instances.Clear();
    }
}
