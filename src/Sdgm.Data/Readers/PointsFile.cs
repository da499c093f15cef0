using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>Reads unconstrained points, given as <c>[{"unconstrained": [...]}, ...]</c>.</summary>
internal static class PointsFile
{
    private const string Key = "unconstrained";

    public static List<double[]> Read(string path, int dimension)
    {
        List<double[]> points = [];
        foreach (List<NamedValue> members in JsonFormat.ReadObjects(path, DataFile.ReadText(path)))
        {
            string subject = $"{path}: point {points.Count + 1}";
            DataValue? point = members.Find(member => member.Name == Key)?.Value;
            if (point is null)
                throw new DataException($"{subject} has no \"{Key}\"");
            if (point.Fault is not null)
                throw new DataException($"{subject} {point.Fault}");
            int found = point.Numbers.Length;
            if (found != dimension)
                throw new DataException($"{subject} has {found} coordinates, but the model has {dimension}");
            points.Add(point.Numbers);
        }

        return points;
    }
}
