using Tandem.Scenarios.Injection;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Templates;
using Tandem.Scenarios.Variables;

namespace Tandem.Scenarios.Actions;

internal static class InjectionActions
{
    public static ActionBody Lookup(Attributes element)
    {
        Variable target = element.RequiredVariable("assign_to");
        InjectionFile file = FileOf(element);
        Template key = element.Template("key");
        return file.IsIndexed
            ? ScenarioAction.Plain(call => target.Set(call, file.Find(key.Evaluate(call).Bytes)))
            : throw element.Wrong("file", "has no index", $"add -infindex {Path.GetFileName(file.Name)} FIELD");
    }

    public static ActionBody Insert(Attributes element)
    {
        InjectionFile file = FileOf(element);
        Template value = element.Template("value");
        return ScenarioAction.Plain(call =>
        {
            TextValue line = value.Evaluate(call);
            file.Insert(line.Bytes, line.HasOutsideText);
        });
    }

    public static ActionBody Replace(Attributes element)
    {
        InjectionFile file = FileOf(element);
        Template number = element.Template("line");
        Template value = element.Template("value");
        return ScenarioAction.Plain(call =>
        {
            TextValue line = value.Evaluate(call);
            TextValue where = number.Evaluate(call);
            if (!file.TryReplace(where.ToLineNumber(), line.Bytes, line.HasOutsideText))
            {
                throw where.Blame($"{file.Name} has no line '{where}' to replace");
            }
        });
    }

    private static InjectionFile FileOf(Attributes element)
    {
        int index = element.Context.FindInjectionFile(element.RequiredText("file"), element.PositionOf("file"));
        return element.Context.Files.All[index];
    }
}
